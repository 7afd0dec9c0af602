#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Usage: [ROWS=...] [ARMS=...] [REPEATS=N] [FIRST_SEED=N] [TUNABLES=...] [MODULE=FILE] [STRETCH=50]
#        [STALL_PERCENT=65] metal.sh BUILD-DIRECTORY
# `make bench-metal`: runs the benchmark on this machine's own kernel. See docs/benchmark.md.
set -eu
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/speed/common.sh
. "$here/common.sh"

build=$(realpath "$1")
out=$build/bench/metal
PATH=$build:$build/bench/bin:$PATH:/usr/sbin:/sbin
STALL_PERCENT=${STALL_PERCENT:-65} STRETCH=${STRETCH:-50}
LOAD_MODULE="modprobe affinity_tailor"
[ -z "${MODULE:-}" ] || LOAD_MODULE="insmod $(realpath "$MODULE")"

check_machine() {
	[ "$(id -u)" -eq 0 ] || refuse "this loads a module and makes cgroups; run it as root"
	[ ! -d /sys/module/affinity_tailor ] ||
		refuse "the module is in use; stop affinity-tailord and run 'atctl unload' first"
	[ -f "${MODULE:-}" ] || modinfo affinity_tailor >/dev/null 2>&1 ||
		refuse "no module for this kernel; install it, or give MODULE=affinity_tailor.ko"
	grep -qsw cpuset /sys/fs/cgroup/cgroup.controllers ||
		refuse "this needs cgroup v2 on /sys/fs/cgroup, with the cpuset controller"
	[ ! -e /sys/fs/cgroup/at-bench ] ||
		refuse "/sys/fs/cgroup/at-bench exists; is another benchmark running?"
}

check_choices
whole_number STALL_PERCENT "$STALL_PERCENT"
whole_number STRETCH "$STRETCH"
[ "$STRETCH" -le 250 ] || refuse "STRETCH is $STRETCH; the agent's interval allows at most 250"
check_machine
STOPWATCH=$(command -v window) && STOPWATCH=${STOPWATCH%/*}/stopwatch.so
export ARMS DATA="${DATA:-$out/data}" LOAD_MODULE STALL_PERCENT STOPWATCH STRETCH
rm -rf "$out"
mkdir -p "$out"
# The scripts run in the shell that the guests have.
[ -d "$DATA" ] || unshare -n busybox sh "$here/data.sh" "$DATA"
for seed in $(seeds); do
	# shellcheck disable=SC2046
	unshare -n busybox sh "$here/measure.sh" "$out" "$seed" $(in_order "$ALL_ROWS" "${ROWS:-$ALL_ROWS}")
done

report "$(jq -n --arg kernel "$(uname -r)" \
	--arg processor "$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1)" \
	'{simulated: false, $kernel, $processor}')"
