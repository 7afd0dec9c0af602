# SPDX-License-Identifier: GPL-2.0

.PHONY: demo

# The redis-server package would start a service here. It holds only a link to a program of
# redis-tools, which acts by the name it is given.
demo: KERNEL ?= debian13-newest
demo: ## watch the agent steer Redis and sysbench in QEMU; choose with KERNEL=
	@tests/packages.sh build vm redis-tools sysbench
	@echo "Building the programs and the module, then booting a stock Debian kernel in QEMU."
	@$(SUBMAKE) $(PROGRAMS)
	@built=$$(tests/vm/programs.sh $(KERNEL)) && \
	tests/vm/run.sh --accel fastest --counted --kernel $(KERNEL) --machine llc4 \
		$(addprefix --program ,$(PROGRAMS:$(BUILD)/%=$$built/%)) \
		$(addprefix --program ,redis-benchmark redis-check-rdb redis-cli sysbench) \
		--file tests/demo/chart.awk:/chart.awk tests/demo/guest.sh
