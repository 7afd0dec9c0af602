# SPDX-License-Identifier: GPL-2.0
.PHONY: bench-cost
bench-cost: deps ## instructions on the scheduler's paths, stock against ours
	@$(SUBMAKE) $(addprefix bench-cost-,$(or $(KERNEL),$(ALL_KERNELS)))

# The default firmware starts every CPU, which takes minutes under -icount.
bench-cost-%: $(BUILD)/guest/pingpong $(BUILD)/guest/nlcheck
	@tests/vm/run.sh --kernel $* --machine wide64 --append maxcpus=1 --timeout 1800 \
		--qemu '-icount shift=0,sleep=off -bios qboot.rom' \
		$(addprefix --program ,$^) tests/cost/guest.sh >$(BUILD)/cost-$*.txt; \
	status=$$?; cat $(BUILD)/cost-$*.txt; exit $$status
