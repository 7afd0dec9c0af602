# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Two clusters of four cores that report no shared cache at all, as many servers do.
# vm: --machine clusters2 --caches private --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

services_get_cores_of_their_own() {
	local name cpu sum
	service a.service -t 2 -b 3000 -s 9000
	service b.service -t 2 -b 3000 -s 9000
	start_agent --interval-ms 500
	wait_for 30 entry_count_is 2
	sleep 1
	cpus_of a.service >/tmp/a.cpus
	cpus_of b.service >/tmp/b.cpus
	measure 2
	for name in a b; do
		sum=0
		while read -r cpu; do
			sum="$sum + $(share /tmp/$name.service.report "$cpu")"
		done </tmp/$name.cpus
		expect "$name, share of its time on its cores" "$(calc "$sum")" '>=' 0.90
	done
	expect 'CPUs in both masks' "$(sort /tmp/a.cpus /tmp/b.cpus | uniq -d | wc -l)" == 0
}

load_module
run_cases services_get_cores_of_their_own
