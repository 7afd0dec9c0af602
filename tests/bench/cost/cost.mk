# SPDX-License-Identifier: GPL-2.0
.PHONY: bench-cost bench-crowd
bench-cost: deps ## instructions on the scheduler's paths, stock against ours
	@$(SUBMAKE) $(addprefix bench-cost-,$(or $(KERNEL),$(ALL_KERNELS)))

# The default firmware starts every CPU, which takes minutes under -icount.
bench-cost-%: $(BUILD)/guest/pingpong $(BUILD)/guest/nlcheck
	@tests/vm/run.sh --kernel $* --machine wide64 --append maxcpus=1 --timeout 1800 \
		--qemu '-icount shift=0,sleep=off -bios qboot.rom' \
		--file tests/bench/cost/lib.sh:/cost.sh $(addprefix --program ,$^) tests/bench/cost/guest.sh >$(BUILD)/cost-$*.txt; \
	status=$$?; cat $(BUILD)/cost-$*.txt; exit $$status

$(BUILD)/cost/lines.so: tests/bench/cost/lines.c $(wildcard tests/bench/machine/*.h)
	@mkdir -p $(@D)
	$(CC) $(AT_CFLAGS) $(CFLAGS) -shared -fPIC -o $@ $<

bench-crowd: deps ## the same and remote cache lines, with 64 and 248 CPUs busy; or CPUS=, KERNEL=
	@$(SUBMAKE) $(BUILD)/cost/lines.so $(BUILD)/guest/nlcheck
	@for cpus in $(or $(CPUS),64 248); do \
		tests/bench/cost/crowd.sh $(BUILD) $(or $(KERNEL),debian13-newest) $$cpus || failed=1; \
	done; exit $${failed:-0}
