#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Throttled callers, with many cgroups and many possible CPUs.
# vm: --machine smp2 --append possible_cpus=512 --program setpriv
# core: a_throttled_reader_holds_nobody_up a_throttled_batch_holds_nobody_up
# shellcheck source=tests/guest/lib.sh
. /lib.sh

make_tree() {
	first_line_is /sys/devices/system/cpu/possible 0-511 ||
		skip 'this kernel counts no absent CPU as possible under emulation'
	mkdir $CG/slow
	echo "25000 500000" >$CG/slow/cpu.max
	seq 1000 | sed "s|^|$CG/big/|" | xargs mkdir -p
}

# expect_no_stall COMMAND...: makes and removes a cgroup again and again while COMMAND runs throttled.
# Waiting for it even once would take most of its half-second period.
expect_no_stall() {
	rm -f /tmp/done
	(in_cgroup slow "$@" >/dev/null && echo 0 || echo 1) >/tmp/status && touch /tmp/done &
	until [ -e /tmp/done ]; do
		read -r began _ </proc/uptime
		mkdir $CG/probe
		rmdir $CG/probe
		read -r ended _ </proc/uptime
		echo "$began $ended"
		nap 0.1
	done >/tmp/times
	expect "its exit status" "$(cat /tmp/status)" == 0
	expect "periods in which it was throttled" "$(awk '$1 == "nr_throttled" { print $2 }' $CG/slow/cpu.stat)" '>=' 3
	expect "longest wait, s" "$(awk '$2 - $1 > most { most = $2 - $1 } END { printf "%.2f", most }' /tmp/times)" '<=' 0.2
}

a_throttled_reader_holds_nobody_up() {
	make_tree
	prefer big 0
	expect_no_stall /bin/setpriv --reuid 65534 \
		sh -c 'for _ in 1 2 3 4 5 6; do nlcheck stats || exit; done'
}

a_throttled_batch_holds_nobody_up() {
	make_tree
	# shellcheck disable=SC2046
	expect_no_stall batch 2 0 0 $(stat -c %i $CG/big $CG/big/*/)
}

echo +cpu >$CG/cgroup.subtree_control
load_module
run_cases a_throttled_reader_holds_nobody_up a_throttled_batch_holds_nobody_up
