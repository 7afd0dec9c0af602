#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: checkpatch.sh OUTPUT FILE...
# As file.sh, for checkpatch. It takes longer to start than to read a file, so it gets those of one
# folder together.
set -euo pipefail

output=$1
shift

# clang-format decides where lines break. checkpatch's licence check wants a kernel tree.
ignored=SPDX_LICENSE_TAG,SPLIT_STRING,LONG_LINE_STRING,NEW_TYPEDEFS,OPEN_BRACE
if [[ $1 != @(module|kunit|tests/*/modules)/* ]]; then
	# Advice to use what only the kernel has.
	ignored+=,PREFER_DEFINED_ATTRIBUTE_MACRO,PREFER_KERNEL_TYPES,VOLATILE,STRCPY,STRNCPY
	ignored+=,SSCANF_TO_KSTRTO,NAKED_SSCANF,PREFER_FALLTHROUGH,ARRAY_SIZE,ENOSYS
fi

if said=$("$(tests/vm/source.sh)/scripts/checkpatch.pl" --no-tree --terse --no-summary --show-types \
	--ignore "$ignored" -f "$@" 2>&1); then
	: >"$output"
else
	awk '{ print "checkpatch: " $0 }' <<<"${said:-$*: failed}" >"$output"
fi
