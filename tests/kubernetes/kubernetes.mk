# SPDX-License-Identifier: GPL-2.0

.PHONY: test-kubernetes run-kubernetes

test-kubernetes: ## deploy to a one-node cluster whose node is a guest (slow; needs micromamba)
	@tests/packages.sh build system podman openssl
	$(call run_layers,kubernetes)

run-kubernetes: $(BUILD)/static/load $(BUILD)/static/talk
	@tests/kubernetes/run.sh $(VERSION) $(RESULTS) $(STAGES)
