# SPDX-License-Identifier: GPL-2.0
CYCLES ?= 100

.PHONY: torture
torture: deps ## churn and 100 reloads in a kernel with KASAN, lockdep and kmemleak
	@tests/packages.sh bpftool
	@$(SUBMAKE) $(PROGRAMS) $(GUEST_TOOLS) $(BUILD)/torture/bystander.o
	@$(RM) -r $(RESULTS)
	@tests/guest/run.sh "$$(tests/torture/kernel.sh)" tests/torture/core_scheduling.sh \
		$(RESULTS)/core-scheduling.tap
	@tests/guest/run.sh "$$(tests/torture/kernel.sh)" tests/torture/torture.sh \
		$(RESULTS)/torture.tap --append cycles=$(CYCLES)
	@grep '^#' $(RESULTS)/torture.log
	@tests/tally.sh $(RESULTS)

$(BUILD)/torture/bystander.o: tests/torture/bystander.bpf.c
	@mkdir -p $(@D)
	clang -target bpf -O2 -g -c -o $@ $<
