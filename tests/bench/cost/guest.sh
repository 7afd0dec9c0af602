#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The cost on a quiet machine. "Stock" is the same boot before the module is loaded. Fails if a ratio
# is past its target.
# shellcheck source=tests/bench/cost/lib.sh
. /cost.sh

missed=0

cold_selection() {
	address_of at_table >$COST/table
	selection "$1"
	echo 0 >$COST/table
}

# row NAME BASE OURS [TARGET]
row() {
	verdict=${4:+met}
	if [ "$4" ] && awk "BEGIN { exit $3 / $2 <= $4 }"; then
		verdict=MISSED
		missed=1
	fi
	printf '%-52s %6d %6d %6s %6s %s\n' "$1" "$2" "$3" "$(calc "($3 / $2)")" "$4" "$verdict"
}

kernel_kb() {
	awk '/^(Slab|Percpu):/ { sum += $2 } END { print sum }' /proc/meminfo
}

mkdir -p $CG/masked $CG/partner $CG/plain
online_up_to 4
stock=$(selection plain)
stock_pipe=$(in_cgroup plain pingpong)
stock_across=$(in_cgroup masked pingpong $CG/partner/cgroup.procs)

load_module
nlcheck fill 8
nlcheck set "$(stat -c %i $CG/partner)" 1 $MASK_CPU 3
nlcheck set "$(stat -c %i $CG/masked)" 1 $MASK_CPU 3
# shellcheck disable=SC2031 # it comes from the kernel command line
printf '%-52s %6s %6s %6s %6s\n' "$(uname -r), ${hooking:-livepatch}, instructions" base ours ratio target
masked=$(selection masked)
row "selection with a mask, against stock" "$stock" "$masked" 1.5
plain=$(selection plain)
row "selection without a mask, against stock" "$stock" "$plain" \
	"$(hooks_by_livepatch && echo 2.0 || echo 1.2)"
row "selection six levels deep, against stock" "$stock" "$(selection masked/2/3/4/5/6)"
row "pipe round trip with a mask, against stock" "$stock_pipe" "$(in_cgroup masked pingpong)" 1.03
plain_pipe=$(in_cgroup plain pingpong)
row "pipe round trip without, against stock" "$stock_pipe" "$plain_pipe" 1.03
row "pipe round trip between two entries, against stock" "$stock_across" \
	"$(in_cgroup masked pingpong $CG/partner/cgroup.procs)" 1.03
cold=$(cold_selection masked)
row "first selection after a table change, against stock" "$stock" "$cold"
row "the same, six levels deep" "$stock" "$(cold_selection masked/2/3/4/5/6)"

seq 0 9997 | sed "s|^|$CG/check/|" | xargs mkdir -p
before=$(kernel_kb)
nlcheck fill 9998
bytes=$((($(kernel_kb) - before) * 1024 / 9990))
row "selection with 10,000 entries, against 10" "$masked" "$(selection masked)" 1.1
row "the same, first after a table change" "$cold" "$(cold_selection masked)"

echo 0 >$SYSFS/enabled
row "selection with steering off, against stock" "$stock" "$(selection masked)"
echo "upkeep of a sleep and a wakeup, beyond selection: $(((plain_pipe - stock_pipe) / 2 - (plain - stock)))"
echo "kernel memory per entry, with 64 possible CPUs: $bytes bytes"
[ $missed = 0 ]
