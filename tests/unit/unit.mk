# SPDX-License-Identifier: GPL-2.0
# Each tests/unit/test_*.c is a cmocka program, run from the top of the checkout under ASan and
# UBSan. It can call anything in userspace/ but main(), and the other C files in this folder.

SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_SOURCES := $(wildcard tests/unit/test_*.c)
UNITS ?= $(UNIT_SOURCES:tests/unit/test_%.c=%)
UNIT_LINKED := $(filter-out %/main.c $(UNIT_SOURCES), \
	$(LIB_SOURCES) $(AGENT_SOURCES) $(ATCTL_SOURCES) $(wildcard tests/unit/*.c))

$(BUILD)/san/%.o: %.c dkms.conf
	@mkdir -p $(@D)
	$(COMPILE) $(SANITIZE) -c -o $@ $<

$(BUILD)/san/linked.a: $(UNIT_LINKED:%.c=$(BUILD)/san/%.o)
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/san/test_%: $(BUILD)/san/tests/unit/test_%.o $(BUILD)/san/linked.a
	$(CC) $(SANITIZE) -o $@ $^ $(AT_LDLIBS) -lcmocka

run-unit: $(addprefix run-unit-,$(UNITS))

run-unit-%: $(BUILD)/san/test_% $(PROGRAMS)
	@tests/unit/run.sh $< $(RESULTS)/unit-$*.tap
