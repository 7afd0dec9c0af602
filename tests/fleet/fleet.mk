# SPDX-License-Identifier: GPL-2.0
# Guest tests that need more than this checkout: the last release, and Prometheus.

.PHONY: test-compat run-compat test-prometheus run-prometheus

test-compat: deps ## the last release's programs and module, each against today's
	$(call run_layers,compat)

ifeq ($(filter command% environment%,$(origin GUESTS)),)
run-guest: run-compat
endif

run-compat: $(PROGRAMS) $(BUILD)/guest/load
	@tests/fleet/compat.sh $(RESULTS)/compat.tap

test-prometheus: deps ## a real Prometheus scrapes the agent, and alerts when it is killed
	$(call run_layers,prometheus)

run-prometheus: $(PROGRAMS) $(BUILD)/guest/load
	@tests/fleet/prometheus.sh $(RESULTS)/prometheus.tap
