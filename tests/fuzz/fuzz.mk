# SPDX-License-Identifier: GPL-2.0
# Each tests/fuzz/fuzz_NAME.c is a libFuzzer target under ASan and UBSan. It starts from the lines
# of NAME.seeds, in which \n and \xNN stand for bytes.

FUZZ_CC ?= clang
FUZZ_RUNS ?= 30000
FUZZ_SEED ?= 1
FUZZERS := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined,fuzzer -fno-sanitize-recover=all
FUZZED := $(call sources_in,$(addprefix userspace/,lib/base lib/machine lib/trace agent/config))

$(BUILD)/san/fuzz/%.o: %.c dkms.conf
	@mkdir -p $(@D)
	$(FUZZ_CC) $(AT_CPPFLAGS) -std=gnu11 $(FUZZ_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/san/fuzz_%: $(BUILD)/san/fuzz/tests/fuzz/fuzz_%.o $(FUZZED:%.c=$(BUILD)/san/fuzz/%.o) $(LIB)
	$(FUZZ_CC) $(FUZZ_FLAGS) -o $@ $^ $(AT_LDLIBS)

.PHONY: fuzz
fuzz: $(addprefix run-fuzz-,$(FUZZERS)) ## fuzz the parsers; for longer with FUZZ_RUNS=N FUZZ_SEED=N
	@! cat $(FUZZERS:%=$(RESULTS)/fuzz-%.tap) | grep '^not ok'

run-fuzz-%: $(BUILD)/san/fuzz_%
	@tests/fuzz/run.sh $< tests/fuzz/$*.seeds $(RESULTS)/fuzz-$*.tap $(FUZZ_RUNS) $(FUZZ_SEED)

# A run of chosen UNITS leaves the fuzzers out.
run-unit: $(if $(filter command environment,$(origin UNITS)),,$(addprefix run-fuzz-,$(FUZZERS)))
