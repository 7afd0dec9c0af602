#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Usage: [ROWS=...] [ARMS=...] [REPEATS=N] [SCORE_SECONDS=10] [MODULE=FILE] metal.sh BUILD-DIRECTORY
# `make bench-metal`: runs the benchmark on this machine's own kernel. See docs/benchmark.md.
set -eu
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/common.sh
. "$here/common.sh"

build=$(realpath "$1")
out=$build/bench/metal
PATH=$build:$build/bench/bin:$PATH:/usr/sbin:/sbin
SCORE_SECONDS=${SCORE_SECONDS:-10}
TRACE_KIB=${TRACE_KIB:-32768}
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
	[ -d /sys/kernel/tracing/instances ] || refuse "mount tracefs on /sys/kernel/tracing first"
	[ ! -e /sys/fs/cgroup/at-bench ] ||
		refuse "/sys/fs/cgroup/at-bench exists; is another benchmark running?"
	case $SCORE_SECONDS in
	0* | *[!0-9]*) refuse "SCORE_SECONDS is '$SCORE_SECONDS'; give 1 or more" ;;
	esac
}

# The last-level cache that falls to four CPUs.
cache_kib() {
	local cache index
	for index in /sys/devices/system/cpu/cpu0/cache/index*; do
		cache=$index
	done
	tr , '\n' <"$cache/shared_cpu_list" | awk -F- -v kib="$(tr -d K <"$cache/size")" '
		{ cpus += $NF - $1 + 1 }
		END { printf "%d\n", kib * 4 / cpus }'
}

check_choices
check_machine
CACHE_KIB=${CACHE_KIB:-$(cache_kib)}
export ARMS CACHE_KIB LOAD_MODULE SCORE_SECONDS TRACE_KIB
rm -rf "$out"
for repeat in $(seq "$REPEATS"); do
	for row in $ROWS; do
		mkdir -p "$out/traces"
		lstopo-no-graphics --no-io --of xml "$out/traces/topology.xml"
		unshare -n sh "$here/measure.sh" "$out/traces" "$repeat" "$row"
		analyse_runs "$out/traces" >>"$out/runs.json"
		rm -r "$out/traces" # they can come to gigabytes
	done
done

report "$(jq -n --arg kernel "$(uname -r)" \
	--arg processor "$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1)" \
	"{mode: \"metal\", \$kernel, \$processor, cpus: $(nproc), cache_kib: $CACHE_KIB}")"
