# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The agent on a machine with one LLC, and four cores of two threads.
# vm: --machine mono --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

# share_on REPORT CPUS: like share, for a set of CPUs.
share_on() {
	local cpu sum=0
	for cpu in $2; do
		sum="$sum + $(share "$1" "$cpu")"
	done
	calc "$sum"
}

# get_disjoint_whole_cores [AGENT-OPTION]...
get_disjoint_whole_cores() {
	local name cpu cpus all=''
	service a.service -t 2 -b 4000 -s 8000
	service b.service -t 2 -b 4000 -s 8000
	service c.service -t 3 -b 8000 -s 2000
	start_agent --interval-ms 500 "$@"
	wait_for 30 entry_count_is 3
	sleep 1
	for name in a b c; do
		cpus_of $name.service >/tmp/$name.cpus
	done
	measure 4

	for name in a b c; do
		cpus=$(cat /tmp/$name.cpus)
		for cpu in $cpus; do
			grep -qx $((cpu ^ 1)) /tmp/$name.cpus || fail "$name has half a core: $cpu"
		done
		expect "$name, share of its time on its cores" \
			"$(share_on /tmp/$name.service.report "$cpus")" '>=' 0.90
		all="$all /tmp/$name.cpus"
	done
	# shellcheck disable=SC2086
	expect 'CPUs in two masks' "$(sort $all | uniq -d | wc -l)" == 0
}

unified_gives_disjoint_whole_cores() {
	get_disjoint_whole_cores
}

# Algorithm 1 would give all three the one LLC.
auto_chooses_algorithm_2() {
	get_disjoint_whole_cores --algorithm auto
}

overload_is_reported() {
	service a -t 4
	service b -t 4
	start_agent --reserved-cpus 0-3 --interval-ms 250
	wait_for 30 logged 'demand exceeds the 4 CPUs'
	wait_for 10 mask_within a 4 7
	wait_for 10 mask_within b 4 7
}

load_module
run_cases unified_gives_disjoint_whole_cores auto_chooses_algorithm_2 overload_is_reported
