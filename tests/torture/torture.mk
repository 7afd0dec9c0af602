# SPDX-License-Identifier: GPL-2.0

.PHONY: torture torture-parallel

# $(call torture_guest,KERNEL,TEST)
torture_guest = tests/guest/run.sh "$$(tests/torture/kernel.sh $(1))" tests/torture/$(2).sh \
	$(RESULTS)/$(2).tap $(if $(CYCLES),--append cycles=$(CYCLES)) \
	$(if $(RACE_SECONDS),--append seconds=$(RACE_SECONDS)) && grep '^\#' $(RESULTS)/$(2).log

torture: deps ## churn and 100 reloads in a kernel with KASAN, lockdep and kmemleak
	@tests/packages.sh bpftool
	@$(SUBMAKE) guest-programs $(BUILD)/torture/bystander.o
	@$(RM) -r $(RESULTS)
	@$(call torture_guest,kasan,core_scheduling)
	@$(call torture_guest,kasan,torture)
	@tests/tally.sh $(RESULTS)

torture-parallel: deps ## an hour of races and 20 reloads on parallel CPUs, with KCSAN and lockdep
	@$(SUBMAKE) guest-programs
	@$(RM) -r $(RESULTS)
	@$(call torture_guest,kcsan,parallel)
	@tests/tally.sh $(RESULTS)

$(BUILD)/torture/bystander.o: tests/torture/bystander.bpf.c
	@mkdir -p $(@D)
	clang -target bpf -O2 -g -c -o $@ $<
