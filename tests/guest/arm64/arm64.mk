# The tests of arm64. They build and run natively on such a host, and otherwise with a cross compiler
# and emulation. Each test_*.sh is a guest test, as in tests/guest.

ARM64_KERNELS := debian13-arm64 debian13-newest-arm64

# Unless it has been narrowed, `make test` boots one.
ifeq ($(origin GUESTS) $(filter debian13,$(KERNELS) $(CORE_KERNELS)),file debian13)
run-guest: run-arm64-clusters@debian13-arm64
endif

.PHONY: test-arm64 test-arm64-dkms run-arm64 run-arm64-unit run-arm64-dkms
test-arm64: deps ## cmocka, the core guest tests and arm64's own, on Debian 13's arm64 kernels
	$(call run_layers,arm64-unit arm64)

test-arm64-dkms: deps ## DKMS builds the module in an arm64 guest, for each of those kernels
	$(call run_layers,arm64-dkms)

run-arm64: $(foreach guest,$(CORE_GUESTS),$(addprefix run-guest-$(guest)@,$(ARM64_KERNELS)))
run-arm64: $(foreach guest,clusters private,$(addprefix run-arm64-$(guest)@,$(ARM64_KERNELS)))
run-arm64: export CORE := 1
run-arm64-dkms: $(addprefix run-arm64-dkms@,$(ARM64_KERNELS))

run-arm64-unit:
	@tests/guest/arm64/unit.sh RESULTS=$(RESULTS) UNITS='$(UNITS)'

run-arm64-dkms@%: guest-programs
	@root=$$(tests/guest/arm64/root.sh $*) && \
	tests/guest/run.sh $* tests/guest/arm64/test_dkms.sh $(RESULTS)/arm64-dkms@$*.tap \
		--file "$$root:/root.tar" $(foreach path,$(MODULE_SOURCE),--file $(path):/source/$(path))

run-arm64-%: guest-programs
	@tests/guest/run.sh $(lastword $(subst @, ,$*)) \
		tests/guest/arm64/test_$(firstword $(subst @, ,$*)).sh $(RESULTS)/arm64-$*.tap
