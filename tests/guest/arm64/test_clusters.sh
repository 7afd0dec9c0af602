# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# No L3, and two clusters that each share an L2: CPUs 0-3 and 4-7.
# vm: --machine clusters2 --caches l2 --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

it_hooks_through_ftrace_and_lacks_nothing() {
	expect_text doctor "$(atctl doctor)" '*hooks by ftrace*'
	expect_text "missing hooks" "$(grep missing $SYSFS/hooks | grep -v 'at no cost$')" ''
}

two_services_get_a_cluster_each() {
	service a.service -t 3 -b 3000 -s 9000
	service b.service -t 3 -b 3000 -s 9000
	start_agent --interval-ms 500
	wait_for 30 entry_count_is 2
	sleep 1
	measure 1
	expect_one_llc a.service b.service
	expect_text 'clusters in use' "$llcs" '0 4'
}

it_unloads() {
	atctl unload >/dev/null
	expect_text 'traced functions' "$(cat /sys/kernel/tracing/enabled_functions)" ''
}

load_module
run_cases it_hooks_through_ftrace_and_lacks_nothing two_services_get_a_cluster_each it_unloads
