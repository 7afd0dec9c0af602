# SPDX-License-Identifier: GPL-2.0
# The comparison with the stock scheduler, Cache Aware Scheduling and hard cpusets.

BENCH_PACKAGES := libtraceevent-dev hwloc-nox iproute2 jq patchelf redis-tools rt-tests \
	sysbench wrk
BENCH_TOOLS := $(addprefix $(BUILD)/bench/bin/,analyse probe record synthetic)
BENCH_SERVERS := $(addprefix $(BUILD)/bench/bin/,nginx redis-server webdis)

.PHONY: bench bench-metal test-bench-metal

$(BUILD)/bench/bin/analyse: $(call objects,tests/bench/analysis.c tests/bench/ftrace.c)
$(BUILD)/bench/bin/analyse: BENCH_LDLIBS := -ltraceevent
$(BENCH_TOOLS): $(BUILD)/bench/bin/%: $(BUILD)/obj/tests/bench/%.o $(LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $(filter %.o,$^) $(LIB) $(AT_LDLIBS) $(BENCH_LDLIBS)

$(BUILD)/bench/bin/nginx $(BUILD)/bench/bin/webdis:
	@mkdir -p $(@D)
	program=$$(tests/bench/unpacked.sh $(@F)) && ln -sf "$$program" $@

# Its package holds only such a link, and would start a service.
$(BUILD)/bench/bin/redis-server:
	@mkdir -p $(@D)
	ln -sf /usr/bin/redis-check-rdb $@

$(BUILD)/bench/cache.so: tests/bench/plugin.c tests/bench/cache.c $(wildcard tests/bench/*.h)
	@mkdir -p $(@D)
	$(CC) $(AT_CFLAGS) $(CFLAGS) -shared -fPIC -fno-semantic-interposition -flto -o $@ \
		$(filter %.c,$^)

# The model and the analysis have cmocka tests.
$(BUILD)/san/linked.a: $(BUILD)/san/tests/bench/analysis.o $(BUILD)/san/tests/bench/cache.o

bench: ## compare with stock and cpusets in QEMU; choose with ROWS=, ARMS=, REPEATS=, KERNEL=
	@tests/packages.sh build vm $(BENCH_PACKAGES)
	@$(SUBMAKE) $(PROGRAMS) $(BENCH_TOOLS) $(BENCH_SERVERS) $(BUILD)/bench/cache.so
	@JOBS=$(JOBS) tests/bench/emulated.sh $(BUILD)

bench-metal: ## the same on THIS machine's kernel, as root, with throughput and p99 latency
	@tests/packages.sh build $(BENCH_PACKAGES)
	@$(SUBMAKE) $(PROGRAMS) $(BENCH_TOOLS) $(BENCH_SERVERS)
	@tests/bench/metal.sh $(BUILD)

test-bench-metal: ## try bench-metal inside a guest; not part of `make test`
	@tests/packages.sh build vm $(BENCH_PACKAGES)
	@$(SUBMAKE) $(PROGRAMS) $(BENCH_TOOLS) $(BENCH_SERVERS)
	@tests/guest/run.sh debian13-newest tests/bench/test_metal.sh $(BUILD)/bench/test-metal/metal.tap
	@tests/tally.sh $(BUILD)/bench/test-metal
