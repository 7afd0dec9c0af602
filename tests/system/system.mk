# SPDX-License-Identifier: GPL-2.0
# Packaging: quick checks on the host, which are part of the unit layer, and real Debian guests.

RELEASES ?= debian13 debian12
TARGETS ?= demo test

.PHONY: test-system test-fresh test-rpm run-system run-fresh run-packaging

test-system: ## install, upgrade and remove in Debian guests (slow); choose with RELEASES=, STAGES=
	@tests/packages.sh build system
	$(call run_layers,system)

test-fresh: ## make demo and make test in a minimal root of each release (slow); RELEASES=, TARGETS=
	@tests/packages.sh system
	$(call run_layers,fresh)

run-fresh:
	@$(foreach release,$(RELEASES),tests/system/fresh.sh $(release) $(RESULTS) $(TARGETS) &&) true

test-rpm: ## lint the RPMs, and install, upgrade and remove them in a Debian guest (slow)
	@$(MAKE) --no-print-directory test-system RELEASES=debian13 STAGES=rpm

# Static, so that it runs on any release and in any container.
$(BUILD)/static/%: $(BUILD)/obj/tests/guest/tools/%.o $(LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -static -s -pthread -o $@ $^ -lhwloc -lm

run-system: $(BUILD)/static/load
	@$(foreach release,$(RELEASES),tests/system/run.sh $(release) $(VERSION) $(RESULTS) $(STAGES) &&) true

ifneq ($(origin UNITS),command line)
run-unit: run-packaging
endif

run-packaging: $(PROGRAMS) man
	@mkdir -p $(RESULTS)
	@{ tests/system/host.sh $(VERSION) && tests/system/loading.sh; } >$(RESULTS)/packaging.log 2>&1 || \
		echo "not ok did not pass" >>$(RESULTS)/packaging.log
	@sed -nE 's/^(ok|not ok) /\1 packaging: /p' $(RESULTS)/packaging.log >$(RESULTS)/packaging.tap
	@! grep -q '^not ok' $(RESULTS)/packaging.tap || cat $(RESULTS)/packaging.log
	@echo "packaging: $$(grep -c '^ok' $(RESULTS)/packaging.tap) ok"
