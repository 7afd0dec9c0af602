# SPDX-License-Identifier: GPL-2.0
# Builds the programs. The module is built through Kbuild; see `make help`.

VERSION := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)
BUILD := build

CFLAGS ?= -O2 -g
PKG_CONFIG ?= pkg-config
LIBRARIES := libmnl hwloc json-c inih libsystemd ncursesw libmicrohttpd libzstd zlib

AT_CPPFLAGS = -D_GNU_SOURCE -DAT_VERSION='"$(VERSION)"' -Iinclude -Iuserspace \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(LIBRARIES)))
AT_CFLAGS = -std=gnu11 -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
	-Wwrite-strings -Wvla
AT_LDLIBS = -Wl,--as-needed $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lpfm -lm -pthread
COMPILE = $(CC) $(AT_CPPFLAGS) $(CPPFLAGS) $(AT_CFLAGS) $(CFLAGS) -MMD -MP

sources_in = $(sort $(shell find $(1) -name '*.c' 2>/dev/null))

LIB_SOURCES := $(call sources_in,userspace/lib)
AGENT_SOURCES := $(call sources_in,userspace/agent)
ATCTL_SOURCES := $(call sources_in,userspace/atctl)
PROGRAMS := $(BUILD)/atctl $(BUILD)/affinity-tailord
LIB := $(BUILD)/libat.a

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

.PHONY: all clean help
.DELETE_ON_ERROR:
.SECONDARY:

all: $(PROGRAMS) ## build atctl and affinity-tailord

$(BUILD)/obj/%.o: %.c dkms.conf
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(LIB): $(call objects,$(LIB_SOURCES) $(filter-out %/main.c,$(AGENT_SOURCES)))
	$(RM) $@
	$(AR) qcs $@ $^

$(BUILD)/atctl: $(call objects,$(ATCTL_SOURCES)) $(LIB)
$(BUILD)/affinity-tailord: $(call objects,userspace/agent/main.c) $(LIB)
$(PROGRAMS):
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(AT_LDLIBS)

clean: ## remove everything built in this checkout
	$(RM) -r $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
		awk -F'|' '{ printf "  %-18s %s\n", $$1, $$2 }'

include $(wildcard packaging/*.mk tests/*.mk) $(wildcard tests/*/*.mk kunit/*.mk)
-include $(shell find $(BUILD)/obj $(BUILD)/san -name '*.d' 2>/dev/null)
