# SPDX-License-Identifier: GPL-2.0

.PHONY: bench-agent

bench-agent: ## the agent's instructions and memory with 500 cgroups, in QEMU; choose with KERNEL=
	@tests/packages.sh build vm
	@$(SUBMAKE) $(PROGRAMS) $(BUILD)/guest/load
	@tests/vm/run.sh --kernel $(or $(KERNEL),debian13-newest) --machine llc4 --timeout 1800 \
		--qemu '-icount shift=0,sleep=off' --append maxcpus=1 \
		$(addprefix --program ,$(PROGRAMS) $(BUILD)/guest/load libmicrohttpd.so.12) \
		--file tests/guest/agent.sh:/agent.sh tests/bench/footprint/guest.sh
