# SPDX-License-Identifier: GPL-2.0
# Each tests/guest/test_*.sh is one boot. Each tools/*.c is a program for the guests.
# Every test runs on KERNELS, and the cases on its "# core:" lines on the older series as well.
# HOOKING=ftrace runs them with that way of hooking.

ALL_KERNELS := debian13-newest debian13 debian12-newest debian12
CORE_KERNELS := $(if $(KERNELS)$(GUESTS),,debian13 debian12)
CORE_GUESTS := $(patsubst tests/guest/test_%.sh,%,$(shell grep -ls '^. core: ' tests/guest/test_*.sh))
KERNELS ?= debian13-newest
GUESTS ?= $(patsubst tests/guest/test_%.sh,%,$(wildcard tests/guest/test_*.sh))
GUEST_TOOLS := $(patsubst tests/guest/tools/%.c,$(BUILD)/guest/%,$(wildcard tests/guest/tools/*.c))

$(BUILD)/guest/%: $(BUILD)/obj/tests/guest/tools/%.o $(LIB)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $^ $(AT_LDLIBS)

# Debian 12 and 13 keep it in different places.
$(BUILD)/terminfo: $(firstword $(wildcard $(addsuffix /terminfo/x/xterm-256color,/lib /usr/share)))
	install -Dm644 $< $@

.PHONY: guest-programs
guest-programs: $(PROGRAMS) $(GUEST_TOOLS) $(BUILD)/terminfo

# Its guest takes longest to prepare, so it goes first.
include tests/guest/arm64/arm64.mk

# run-guest-TEST@KERNEL
run-guest: $(foreach guest,$(GUESTS),$(addprefix run-guest-$(guest)@,$(KERNELS)))
run-guest: $(foreach guest,$(CORE_GUESTS),$(addprefix run-guest-$(guest)@,$(CORE_KERNELS)))
$(foreach kernel,$(CORE_KERNELS),$(eval run-guest-%@$(kernel): export CORE := 1))

# Debian 12's newest is Debian 13's source through another compiler, which matters only to the hooks. So it
# gets the core cases of those and of placement, and the other way of hooking.
FTRACE_GUESTS := $(if $(CORE_KERNELS),run-guest-hooks@debian12-newest run-guest-placement@debian12-newest)
run-guest: $(FTRACE_GUESTS)
$(FTRACE_GUESTS): export CORE := 1
$(FTRACE_GUESTS): export HOOKING ?= ftrace

run-guest-%: guest-programs
	@tests/guest/run.sh $(lastword $(subst @, ,$*)) tests/guest/test_$(firstword $(subst @, ,$*)).sh \
		$(RESULTS)/guest-$*.tap

.PHONY: test-flavours run-flavours
test-flavours: deps ## the placement test on the cloud kernels, and the refusal of the RT ones
	$(call run_layers,flavours)

run-flavours: $(ALL_KERNELS:%=run-guest-placement@%-cloud) $(ALL_KERNELS:%=run-refusal-%-rt)
run-flavours: run-refusal-debian13-without-compiler

# $(call expect_refusal,REASON,KERNEL [MAKE-ARGUMENT])
expect_refusal = ! tests/vm/module.sh $(2) >$(RESULTS)/$@.log 2>&1 && \
	grep -q '$(1)' $(RESULTS)/$@.log || verdict='not '; \
	echo "$${verdict}ok $(2): the build stops with the reason" | tee $(RESULTS)/$@.tap

run-refusal-%:
	@$(call expect_refusal,PREEMPT_RT is not supported,$*)

run-refusal-%-without-compiler:
	@$(call expect_refusal,compiler absent-gcc is not installed,$* CC=absent-gcc)
