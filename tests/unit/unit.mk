# SPDX-License-Identifier: GPL-2.0
# Each test_*.c below this folder is a cmocka program, run from the top of the checkout under ASan
# and UBSan. It can call anything in support/, and in userspace/ but main(). The folders mirror the
# source's, and UNITS chooses by the end of a path: mask, machine/mask or lib/machine/%.

SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
UNIT_CPPFLAGS := -Itests/unit -Itests
UNIT_SUPPORT := $(call sources_in,tests/unit/support)
UNIT_SOURCES := $(filter-out $(UNIT_SUPPORT),$(call sources_in,tests/unit))
UNIT_NAMES := $(subst /test_,/,$(UNIT_SOURCES:tests/unit/%.c=%))
UNITS ?= %
UNIT_CHOSEN := $(filter $(UNITS) $(addprefix %/,$(UNITS)),$(UNIT_NAMES))
UNIT_LINKED := $(filter-out %/main.c,$(LIB_SOURCES) $(AGENT_SOURCES) $(ATCTL_SOURCES) $(UNIT_SUPPORT))

$(BUILD)/san/%.o: %.c dkms.conf
	@mkdir -p $(@D)
	$(COMPILE) $(UNIT_CPPFLAGS) $(SANITIZE) -c -o $@ $<

$(BUILD)/san/linked.a: $(UNIT_LINKED:%.c=$(BUILD)/san/%.o)
	$(RM) $@
	$(AR) qcs $@ $^

$(BUILD)/san/tests/unit/%.test: $(BUILD)/san/tests/unit/%.o $(BUILD)/san/linked.a
	$(CC) $(SANITIZE) -o $@ $^ $(AT_LDLIBS) -lcmocka

.PHONY: run-cmocka
run-unit: run-cmocka

define unit_rule
.PHONY: run-unit-$(1)
run-cmocka: run-unit-$(1)
run-unit-$(1): $(BUILD)/san/tests/unit/$(dir $(1))test_$(notdir $(1)).test $(PROGRAMS)
	@tests/unit/run.sh $$< $(1) $(RESULTS)/unit-$(subst /,-,$(1)).tap
endef
$(foreach unit,$(UNIT_CHOSEN),$(eval $(call unit_rule,$(unit))))
