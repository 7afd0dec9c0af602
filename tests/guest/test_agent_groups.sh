# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Workloads that talk share an LLC, and masks that do not hold go. There is no configuration.
# vm: --machine llc4 --driver veth --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

# talker NAME TALK-OPTION...: by default, it works 3 ms for each request.
talker() {
	local name="$1"
	shift
	# shellcheck disable=SC2086
	in_cgroup "$name" ${enter-} talk -b 3000 "$@" >"/tmp/$name.report" &
}

# resident NAME...: gives each a cgroup with a process that sleeps.
resident() {
	local name
	for name; do
		in_cgroup "$name" sleep 1000 &
	done
}

# Leaves in $other_net a command that enters a network namespace at 10.0.0.2, beyond a veth pair.
make_other_net() {
	local pid
	in_cgroup init.scope unshare -n sh -c 'echo $$ >/tmp/net.pid; exec sleep 1000' &
	wait_for 10 test -s /tmp/net.pid
	read -r pid </tmp/net.pid
	other_net="nsenter -t $pid -n"
	ip link add near type veth
	ip link set veth0 netns "$pid"
	ip addr add 10.0.0.1/24 dev near
	ip link set near up
	$other_net sh -c 'ip addr add 10.0.0.2/24 dev veth0 && ip link set veth0 up'
}

lines_logged() {
	[ "$(grep -cF -- "$1" $LOG)" -ge "$2" ]
}

pairs_come_together_over_any_transport() {
	local kind began all=''
	make_other_net
	resident pipe-a unix-a tcp-a veth-a pipe-b unix-b tcp-b veth-b
	start_agent
	wait_for 30 lines_logged 'first mask' 8

	began=$(uptime_s)
	talker pipe-a -l pipe:/tmp/pair
	talker pipe-b -c pipe:/tmp/pair
	talker unix-a -l unix:/tmp/pair.sock
	talker unix-b -c unix:/tmp/pair.sock
	talker tcp-a -l tcp:127.0.0.1:7000
	talker tcp-b -c tcp:127.0.0.1:7000
	talker veth-a -l tcp:10.0.0.1:7001
	enter=$other_net talker veth-b -c tcp:10.0.0.1:7001
	wait_for 30 lines_logged 'grouped with' 8
	expect 'seconds to group' $(($(uptime_s) - began)) '<' 10
	nap 1
	measure 3
	for kind in pipe unix tcp veth; do
		logged "/$kind-a: grouped with /$kind-b"
		expect_one_llc $kind-a $kind-b
		expect "$kind, LLCs in use" "$(echo "$llcs" | wc -w)" == 1
		all="$all $llcs"
	done
	expect 'LLCs of all four pairs' "$(echo "$all" | xargs -n 1 | sort -u | wc -l)" == 4
	expect 'changes of group' "$(grep -c 'grouped with\|in a group' $LOG)" == 8
}

a_chain_is_one_group_and_rare_messages_make_none() {
	talker store -l unix:/tmp/store.sock
	talker app -l tcp:127.0.0.1:7002 -c unix:/tmp/store.sock
	talker front -c tcp:127.0.0.1:7002
	service left -t 2
	service right -t 2
	in_cgroup left talk -l pipe:/tmp/rare >/dev/null &
	in_cgroup right talk -s 1000000 -c pipe:/tmp/rare >/dev/null &
	resident front app store
	start_agent --shrink-delay 4
	wait_for 30 lines_logged 'grouped with' 3
	nap 1
	measure 4
	expect_one_llc front app store
	expect 'LLCs of the chain' "$(echo "$llcs" | wc -w)" == 1
	expect_one_llc front left right
	expect 'LLCs of the chain and the other two' "$(echo "$llcs" | wc -w)" == 3
	expect 'workloads in groups' "$(grep -c 'grouped with' $LOG)" == 3
	wait_for 10 lines_logged 'no longer in a group' 3
}

a_hub_does_not_melt_the_machine() {
	local i addresses='' callers=''
	for i in 0 1 2 3 4 5 6 7 8 9; do
		addresses="$addresses -l pipe:/tmp/hub$i"
		callers="$callers caller$i"
		talker caller$i -b 10000 -c pipe:/tmp/hub$i
	done
	# shellcheck disable=SC2086
	talker hub -b 200 $addresses
	start_agent
	wait_for 30 logged '/hub: grouped with /caller'
	nap 3
	expect "CPUs in the hub's mask" "$(cpus_of hub | wc -l)" '<=' 4
	measure 3
	# shellcheck disable=SC2086
	expect_one_llc hub $callers
	expect 'LLCs in use' "$(echo "$llcs" | wc -w)" '>=' 3
}

# From its own PID namespace the agent cannot see that the thread is pinned outside every mask.
a_mask_that_cannot_hold_is_withdrawn() {
	in_cgroup stuck taskset -c 15 load -b 2000 -s 4000 >/dev/null &
	service sound -b 2000 -s 4000
	launch in_cgroup init.scope unshare -pf affinity-tailord --reserved-cpus 15
	wait_for 20 logged '/stuck: residency is 0.00, so it asks for other CPUs'
	wait_for 30 logged '-> none: withdrawn for 60 s: residency is 0.00'
	wait_for 10 entries_are '/sound agent *'
	entry_count_is 1
	! logged '/sound: residency' || fail 'a mask that holds was touched'
}

load_module
run_cases pairs_come_together_over_any_transport a_chain_is_one_group_and_rare_messages_make_none \
	a_hub_does_not_melt_the_machine a_mask_that_cannot_hold_is_withdrawn
