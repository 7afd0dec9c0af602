# SPDX-License-Identifier: GPL-2.0

$(BUILD)/bench-plan: $(call objects,tests/bench/plan/bench.c) $(LIB)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

.PHONY: bench-plan
bench-plan: $(BUILD)/bench-plan ## time the planner with 1,000 and 10,000 workloads
	@$<

REPLAY_WORKLOADS ?= 500
REPLAY_HOURS ?= 24
REPLAY_DIR := $(BUILD)/bench-replay

$(BUILD)/record-pods: $(call objects,tests/bench/plan/record.c userspace/agent/report/recorder.c) $(LIB)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

.PHONY: bench-replay
bench-replay: $(BUILD)/record-pods $(BUILD)/atctl ## record a day of 500 pods; size it, and time its replay
	$(RM) -r $(REPLAY_DIR)
	mkdir $(REPLAY_DIR)
	$(BUILD)/record-pods $(REPLAY_DIR)/host.csv $(REPLAY_WORKLOADS) $(REPLAY_HOURS)
	du -sm $(REPLAY_DIR)
	lstopo-no-graphics -i 'pack:2 [numa] l3:12 core:8 pu:2' $(REPLAY_DIR)/machine.xml
	env time -f '%U s user, %S s system, %M KiB' \
		$(BUILD)/atctl replay --trace $(REPLAY_DIR)/host.csv --topology $(REPLAY_DIR)/machine.xml
