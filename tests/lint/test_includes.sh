#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: test_includes.sh TAP
# Checks the source's includes, and that the check objects to each kind of wrong one.
set -uo pipefail

check=$(dirname "$0")/includes.sh
tree=$(mktemp -d)
trap 'rm -r "$tree"' EXIT

# objects_to PATTERN FILE HEADER: with HEADER included in FILE, the check fails and says PATTERN.
objects_to() {
	local said
	cp -r module userspace "$tree"
	echo "#include \"$3\"" >>"$tree/$2"
	! said=$("$check" "$tree" 2>&1) && [[ $said == *$1* ]]
}

result() {
	"${@:2}" >&2 && echo "ok lint: $1" || echo "not ok lint: $1"
}

mkdir -p "${1%/*}"
{
	result "includes run downward" "$check"
	result "an upward include is found" objects_to 'not below' module/sched/select.c patch/state.h
	result "a circle of includes is found" objects_to loop module/table/table.c account.h
} | tee "$1"
