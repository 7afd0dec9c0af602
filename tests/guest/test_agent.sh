# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The whole loop on a machine with four LLCs, with no configuration.
# vm: --machine llc4 --file tests/guest/agent.sh:/agent.sh
# core: four_services_get_an_llc_each
# shellcheck source=tests/guest/agent.sh
. /agent.sh

SERVICES='system.slice/web.service system.slice/db.service system.slice/docker-1.scope
	kubepods/burstable/pod1'

four_services_get_an_llc_each() {
	local cgroup
	for cgroup in $SERVICES; do
		service "$cgroup" -t 4 -b 3000 -s 12000
	done
	start_agent
	wait_for 30 entry_count_is 4
	sleep 2
	measure 3
	# shellcheck disable=SC2086
	expect_one_llc $SERVICES
	expect_text 'LLCs in use' "$llcs" '0 4 8 12'
	for cgroup in $SERVICES; do
		expect "$cgroup, changes of affinity" \
			"$(figure "/tmp/${cgroup##*/}.report" affinity_changes)" == 0
	done
}

workloads_come_and_go() {
	local began
	start_agent
	service user.slice/user-0.slice/session-1.scope -s 100000
	service init.scope -s 100000
	began=$(uptime_s)
	service system.slice/late.service -s 100000
	wait_for 30 entries_are '/system.slice/late.service agent *'
	expect 'seconds to the first mask' $(($(uptime_s) - began)) '<' 10
	entry_count_is 1

	echo 1 >$CG/system.slice/late.service/cgroup.kill
	wait_for 10 rmdir $CG/system.slice/late.service 2>/dev/null
	service system.slice/late.service -t 6
	wait_for 10 logged 'its cgroup has gone'
	wait_for 30 entry_count_is 1
	expect 'CPUs for six busy threads under the same name' \
		"$(cpus_of system.slice/late.service | wc -l)" '>=' 6
}

the_operators_entries_are_planned_around() {
	service db.slice/pg.service -s 100000
	service web -t 2
	start_agent --interval-ms 250
	wait_for 30 entry_count_is 2
	atctl set /db.slice 0-11
	wait_for 10 entries_are '/db.slice operator 0-11;/web agent *'
	wait_for 10 mask_within web 12 15
	logged "the operator's entry covers it"
}

a_restart_adopts_the_masks() {
	local before
	service a -t 1
	service b -t 1
	start_agent --reserved-cpus 0-7 --interval-ms 250
	wait_for 30 entry_count_is 2
	stop_agent
	expect 'exit status' "$agent_status" == 0
	before=$(entries | tr '\n' ';')

	# Planned afresh, they would now get the first LLCs.
	start_agent --interval-ms 250 --record /tmp/trace.csv
	wait_for 30 awk 'END { exit NR < 20 }' /tmp/trace.csv
	entries_are "$before"
	expect 'masks adopted' "$(grep -c 'adopted the mask in force' $LOG)" == 2
	expect 'other changes' "$(grep -e '->' $LOG | grep -vc adopted)" == 0
}

killing_the_agent_lets_its_masks_lapse() {
	echo 4 >$SYSFS/lease_seconds
	service own -s 100000
	service managed -s 100000
	atctl set /own 0-1
	start_agent --interval-ms 250
	wait_for 30 entry_count_is 2
	sleep 6
	entry_count_is 2
	! logged restoring || fail 'a lease ran out while the agent lived'

	stop_agent KILL
	wait_for 20 entries_are '/own operator 0-1;'
	echo 30 >$SYSFS/lease_seconds
}

load_module
run_cases four_services_get_an_llc_each workloads_come_and_go \
	the_operators_entries_are_planned_around a_restart_adopts_the_masks \
	killing_the_agent_lets_its_masks_lapse
