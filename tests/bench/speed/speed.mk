# SPDX-License-Identifier: GPL-2.0
# The comparison with the stock scheduler, Cache Aware Scheduling and hard cpusets.

SPEED_BIN := $(BUILD)/bench/bin
SPEED_TOOLS := $(addprefix $(SPEED_BIN)/,service window stopwatch.so)

.PHONY: bench bench-metal speed-programs test-bench run-bench test-bench-metal run-bench-metal

$(SPEED_BIN)/service $(SPEED_BIN)/window: $(SPEED_BIN)/%: $(BUILD)/obj/tests/bench/speed/%.o \
	$(call objects,tests/bench/speed/board.c) $(LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

$(SPEED_BIN)/stopwatch.so: $(addprefix tests/bench/speed/,stopwatch.c board.c board.h histogram.h)
	@mkdir -p $(@D)
	$(CC) -D_GNU_SOURCE -Itests $(AT_CFLAGS) $(CFLAGS) -shared -fPIC -o $@ $(filter %.c,$^)

speed-programs: $(PROGRAMS) $(SPEED_TOOLS)
	@tests/bench/speed/packages.sh $(SPEED_BIN) >/dev/null

bench: ## throughput and latency on simulated machines; ROWS=, ARMS=, MACHINES=, MISSES=, REPEATS=
	@tests/packages.sh build vm
	@$(SUBMAKE) speed-programs $(MACHINE)
	@JOBS=$(JOBS) tests/bench/speed/simulated.sh $(BUILD)

bench-metal: ## the same on THIS machine's kernel, as root
	@tests/packages.sh build vm iproute2
	@$(SUBMAKE) speed-programs
	@tests/bench/speed/metal.sh $(BUILD)

test-bench-metal: deps ## try bench-metal inside a simulated machine; not part of `make test`
	$(call run_layers,bench-metal)

run-bench-metal: speed-programs $(MACHINE)
	@tests/bench/speed/boot.sh $(BUILD) small 200 $(RESULTS)/metal /tests/bench/speed/test_metal.sh \
		--program jq >$(RESULTS)/metal.tap; status=$$?; cat $(RESULTS)/metal.tap; exit $$status

test-bench: deps ## the simulated machine, and the benchmark's instruments and report
	$(call run_layers,bench)

ifeq ($(filter command% environment%,$(origin GUESTS)),)
run-guest: run-bench
endif

run-bench: guest-programs $(SPEED_TOOLS) $(MACHINE)
	@tests/bench/speed/test_report.sh | tee $(RESULTS)/bench-report.tap
ifeq ($(shell uname -m),x86_64)
	@BOOT='tests/bench/machine/boot.sh $(BUILD) small 200 /dev/null' tests/guest/run.sh debian13-newest \
		tests/bench/speed/test_speed.sh $(RESULTS)/bench.tap $(addprefix --program ,$(SPEED_TOOLS))
else
	@echo 'ok bench # SKIP the simulated machine needs an x86-64 host' | tee $(RESULTS)/bench.tap
endif
