# SPDX-License-Identifier: GPL-2.0
# The layers of `make test`. Each writes TAP files under $(RESULTS), which tally.sh counts.

RESULTS := $(BUILD)/results
JOBS ?= $(shell nproc)
SUBMAKE = $(MAKE) --no-print-directory -s -j$(JOBS)
LAYERS := lint unit kunit guest

.PHONY: test test-all deps $(addprefix test-,$(LAYERS)) $(addprefix run-,$(LAYERS))

deps: ## install the Debian packages that building and testing need
	@tests/packages.sh build test

# $(call run_layers,LAYER...): a layer that does not build counts as a failure, and the rest run.
define run_layers
	@$(RM) -r $(RESULTS) && mkdir -p $(RESULTS)
	@for layer in $(1); do \
		echo "== $$layer"; \
		$(SUBMAKE) -k run-$$layer || echo "not ok $$layer: did not run to its end" | \
			tee $(RESULTS)/$$layer-build.tap; \
	done
	@tests/tally.sh $(RESULTS)
endef

test: deps ## linters, cmocka, KUnit and guest tests
	$(call run_layers,$(LAYERS))

test-all: ## the same, with every guest test on every kernel
	@$(MAKE) --no-print-directory test KERNELS='$(ALL_KERNELS)'

test-lint: deps ## linters and type checks alone
test-unit: deps ## cmocka tests and short fuzzer runs alone
test-kunit: deps ## KUnit in UML alone
test-guest: deps ## guest tests alone; choose with KERNELS=debian12 GUESTS=placement
$(addprefix test-,$(LAYERS)):
	$(call run_layers,$(@:test-%=%))
