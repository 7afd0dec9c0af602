# SPDX-License-Identifier: GPL-2.0

MACHINE := $(BUILD)/bench/machine.so $(BUILD)/bench/probe

$(BUILD)/bench/machine.so: $(addprefix tests/bench/machine/,plugin.c lockstep.c cache.c) \
	$(wildcard tests/bench/machine/*.h)
	@mkdir -p $(@D)
	$(CC) $(AT_CFLAGS) $(CFLAGS) -shared -fPIC -fno-plt -fno-semantic-interposition -flto -o $@ \
		$(filter %.c,$^)

$(BUILD)/bench/probe: $(call objects,tests/bench/machine/probe.c) $(LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

# The cache model has cmocka tests.
$(BUILD)/san/linked.a: $(BUILD)/san/tests/bench/machine/cache.o
