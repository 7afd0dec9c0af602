# SPDX-License-Identifier: GPL-2.0
# Each folder is a benchmark, except machine/, which is the simulated machine that speed/ runs on.

$(BUILD)/obj/tests/bench/%.o: AT_CPPFLAGS += -Itests

include $(wildcard tests/bench/*/*.mk)
