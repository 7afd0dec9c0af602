# SPDX-License-Identifier: GPL-2.0
# Each file's findings are kept in $(BUILD)/lint/FILE.found until the file or a header changes.

LINTED := $(shell find .ci include kunit module packaging tests userspace -type f \
	! -name '*.mod.c' ! -name probed.h 2>/dev/null)
LINT_C := $(filter %.c %.h,$(LINTED))
LINT_SHELL := $(sort $(filter %.sh %.bash,$(LINTED)) \
	$(shell grep -lE '^.!.*\b(ba)?sh\b' $(LINTED)))
LINT_FOUND := $(patsubst %,$(BUILD)/lint/%.found,$(filter $(or $(FILES),%),$(LINT_C) $(LINT_SHELL)))

$(BUILD)/lint/%.found: % .clang-format .clang-tidy tests/lint/file.sh
	@mkdir -p $(@D)
	@FLAGS='$(subst ',,$(AT_CPPFLAGS)) $(UNIT_CPPFLAGS) $(AT_CFLAGS)' tests/lint/file.sh $< $@

# FILES=... narrows the run to some files, and leaves out the module builds.
run-lint: $(LINT_FOUND) $(if $(FILES),,run-lint-includes $(addprefix run-lint-module-,$(ALL_KERNELS)))
	@tests/lint/report.sh $(RESULTS)/lint.tap $(LINT_FOUND)

run-lint-includes:
	@tests/lint/test_includes.sh $(RESULTS)/lint-includes.tap

run-lint-module-%:
	@tests/lint/module.sh $* $(RESULTS)/lint-module-$*.tap

-include $(wildcard $(LINT_FOUND:.found=.d))
