# SPDX-License-Identifier: GPL-2.0
# Each file's findings are kept in $(BUILD)/lint/FILE.found until the file or a header changes.

LINTED := $(shell find .ci include kunit module packaging tests userspace -type f \
	! -name '*.mod.c' ! -name probed.h 2>/dev/null)
LINT_C := $(filter %.c %.h,$(LINTED))
LINT_SHELL := $(sort $(filter %.sh %.bash,$(LINTED)) \
	$(shell grep -lE '^.!.*\b(ba)?sh\b' $(LINTED)))
LINT_CHOSEN := $(filter $(or $(FILES),%),$(LINT_C) $(LINT_SHELL))
LINT_FOLDERS := $(sort $(dir $(filter %.c %.h,$(LINT_CHOSEN))))
LINT_FOUND := $(LINT_FOLDERS:%=$(BUILD)/lint/%checkpatch.found) $(LINT_CHOSEN:%=$(BUILD)/lint/%.found)

$(BUILD)/lint/%.found: % .clang-format .clang-tidy tests/lint/file.sh
	@mkdir -p $(@D)
	@FLAGS='$(subst ',,$(AT_CPPFLAGS)) $(UNIT_CPPFLAGS) $(AT_CFLAGS)' tests/lint/file.sh $< $@

# One job fetches the source, while the others lint.
.PHONY: lint-source
lint-source:
	@tests/vm/source.sh >/dev/null

define checkpatch_rule
$(BUILD)/lint/$(1)checkpatch.found: $(filter $(wildcard $(1)*),$(LINT_C)) tests/lint/checkpatch.sh | lint-source
	@mkdir -p $$(@D)
	@tests/lint/checkpatch.sh $$@ $$(filter %.c %.h,$$^)
endef
$(foreach folder,$(LINT_FOLDERS),$(eval $(call checkpatch_rule,$(folder))))

# FILES=... narrows the run to some files, and leaves out the module builds.
run-lint: $(LINT_FOUND) $(if $(FILES),,run-lint-includes $(addprefix run-lint-module-,$(ALL_KERNELS)))
	@tests/lint/report.sh $(RESULTS)/lint.tap $(LINT_FOUND)

run-lint-includes:
	@tests/lint/test_includes.sh $(RESULTS)/lint-includes.tap

run-lint-module-%:
	@tests/lint/module.sh $* $(RESULTS)/lint-module-$*.tap

-include $(wildcard $(LINT_FOUND:.found=.d))
