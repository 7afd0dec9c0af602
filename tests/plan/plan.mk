# SPDX-License-Identifier: GPL-2.0

$(BUILD)/bench-plan: $(call objects,tests/plan/bench.c) $(LIB)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

.PHONY: bench-plan
bench-plan: $(BUILD)/bench-plan ## time the planner with 1,000 and 10,000 workloads
	@$<
