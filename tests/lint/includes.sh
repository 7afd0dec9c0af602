#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: includes.sh [ROOT]
# Prints each include under ROOT that runs against the order in ./layers, or closes a circle. A
# source file and its header count as one.
set -euo pipefail

layers=$(realpath "$(dirname "$0")/layers")
cd "${1:-.}"

# Prints "FILE HEADER" for each of the project's own includes, looking where the compiler does.
includes() {
	local file header
	find module userspace -name '*.[ch]' ! -name '*.mod.c' -exec grep -H '^#include "' {} + |
		sed 's/:#include "\([^"]*\)".*/ \1/' | while read -r file header; do
		[[ -e ${file%/*}/$header ]] && header=${file%/*}/$header || header=${file%%/*}/$header
		[[ $header != *../* ]] || header=$(realpath -m --relative-to=. "$header")
		echo "$file $header"
	done
}

edges=$(includes)
status=0
awk '
	function folder(path) { sub(/\/[^\/]*$/, "", path); return path }
	NR == FNR { if (!/^#/) for (i = 1; i <= NF; i++) depth[$i] = NR; next }
	{ from = folder($1); to = folder($2) }
	!(from in depth) { print $1 ": its folder is not in tests/lint/layers"; bad = 1; next }
	from != to && !(to in depth && depth[to] > depth[from]) {
		print $1 ": includes " $2 ", which is not below it"
		bad = 1
	}
	END { exit bad }' "$layers" - <<<"$edges" || status=1
tsort <<<"${edges//.[ch]/}" >/dev/null || status=1
exit $status
