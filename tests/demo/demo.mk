# SPDX-License-Identifier: GPL-2.0

.PHONY: demo

demo: ## PostgreSQL, Redis and nginx on a simulated machine, before and after; choose with KERNEL=
	@tests/packages.sh build vm
	@echo "Building the programs and the module, then booting a stock Debian kernel in QEMU."
	@$(SUBMAKE) speed-programs $(MACHINE)
	@tests/bench/speed/boot.sh $(BUILD) small 200 $(BUILD)/demo /tests/demo/guest.sh
