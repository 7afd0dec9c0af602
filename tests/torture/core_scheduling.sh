#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Core scheduling, which Debian's kernels lack. CPUs 2n and 2n+1 are siblings.
# vm: --machine mono --append nr_cpus=4 --append watchdog_thresh=60
# shellcheck source=tests/guest/lib.sh
. /lib.sh

# expect_no_visits LOAD-OPTION...: its home is the sibling of a CPU that runs a task with a cookie.
expect_no_visits() {
	prefer plain 1
	mkdir $CG/guarded
	in_cgroup guarded taskset -c 0 load -c >/tmp/guarded &
	running guarded 2
	nap 1
	start plain "$@" -S 2 -w 0.5 -d 2
	wait $!
	expect "time beside the task with a cookie" "$(share /tmp/plain 1)" '<=' 0.02
}

nobody_wakes_beside_a_cookie() {
	expect_no_visits -b 20000 -s 40000
}

nobody_is_pulled_beside_a_cookie() {
	expect_no_visits
}

load_module
run_cases nobody_wakes_beside_a_cookie nobody_is_pulled_beside_a_cookie
