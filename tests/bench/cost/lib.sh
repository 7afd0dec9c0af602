# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What the guests of the cost benchmarks share. They run under -icount, where the TSC counts
# instructions.
# shellcheck source=tests/guest/lib.sh
. /lib.sh
set -e

COST=/sys/module/cost/parameters
MASK_CPU=2

address_of() {
	awk -v name="$1" '$3 == name { print "0x" $1; exit }' /proc/kallsyms
}

online_up_to() {
	for cpu in $(seq 1 $(($1 - 1))); do
		echo 1 >"/sys/devices/system/cpu/cpu$cpu/online"
	done
}

# selection CGROUP: the cost of choosing a CPU for a task that sleeps there, seen from CPU 0.
selection() {
	mkdir -p "$CG/$1"
	taskset -c $MASK_CPU sleep 100000 &
	sleep 0.05
	echo $! >"$CG/$1/cgroup.procs"
	taskset -cp "$(cat /sys/devices/system/cpu/possible)" $! >/dev/null
	taskset -c 0 sh -c "echo $! >$COST/measure"
	kill $!
	cat $COST/result
}

insmod /cost.ko select="$(address_of select_task_rq_fair)"
