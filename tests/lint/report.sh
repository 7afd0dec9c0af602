#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: report.sh TAP FINDINGS...
# Prints what the linters found, and gives each linter one result.
set -eu

tap=$1
shift
mkdir -p "${tap%/*}"
cat "$@"
for linter in licence clang-format checkpatch clang-tidy shellcheck Werror sparse; do
	if grep -q "^$linter: " "$@"; then
		echo "not ok lint: $linter"
	else
		echo "ok lint: $linter"
	fi
done | tee "$tap"
