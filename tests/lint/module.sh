#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: module.sh KERNEL TAP
# Type-checks the module against one kernel, and inspects the code that the compiler made of it.
set -uo pipefail

kernel=$1 tap=$2
mkdir -p "${tap%/*}"

result() {
	local name=$1
	shift
	if "$@" >&2; then
		echo "ok lint: $kernel module: $name"
	else
		echo "not ok lint: $kernel module: $name"
	fi
}

# sparse also has opinions on the kernel's headers; only ours count.
builds_cleanly() {
	dir=$(tests/vm/module.sh "$kernel" C=2) &&
		! grep -E "^($dir/)?(module|include)/.*(warning|error):|objtool" "$dir.log"
}

# Addresses from kallsyms lack a landing pad, so with IBT only a direct branch may reach them. The
# table's callbacks are the module's only calls through a pointer, apart from those in the kernel's
# own inline functions: paravirt operations, the release function behind at_cgroup_put(), and the
# tracepoint's call of its probes.
has_no_indirect_calls() {
	local object found=0
	for object in "$dir"/module/{,*/}*.o; do
		[[ $object != */table/table.o ]] || continue
		objdump -dr "$object" | awk '
			/^[0-9a-f]+ </ { name = $2 }
			suspect && !/pv_ops/ { print name, suspect; bad = 1 }
			{ suspect = /(call|jmp) +\*/ ? $0 : "" }
			/__x86_indirect_/ && name !~ /at_cgroup_put|entry_changed|__traceiter_/ { print name, $0; bad = 1 }
			END { exit bad || !NR }' || found=1
	done
	return $found
}

{
	result "-Werror, objtool, and sparse if it can" builds_cleanly
	! grep -qs 'sparse is not available' "$dir.log" ||
		echo "ok lint: $kernel module: sparse # SKIP this host's sparse is too old for this kernel"
	result "no indirect calls" has_no_indirect_calls
} | tee "$tap"
