#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The cgroup tree, the accounting over it, and the netlink family.
# vm: --machine smp4 --program unshare
# core: time_is_never_lost_or_counted_twice mask_goes_with_its_cgroup requests_are_checked
# shellcheck source=tests/guest/lib.sh
. /lib.sh

entries() {
	nlcheck count
}

no_entries() {
	[ "$(entries)" = 0 ]
}

nearest_ancestor_wins() {
	prefer top 1
	prefer top/own 3
	start top/a/b/c/d/e -b 2000 -s 4000 -S 0 -w 0.5 -d 0.7
	start top/own/leaf -b 2000 -s 4000 -S 0 -w 0.5 -d 0.7
	wait
	expect "six levels down" "$(share /tmp/top/a/b/c/d/e 1)" '>=' 0.9
	expect "under a nearer mask" "$(share /tmp/top/own/leaf 3)" '>=' 0.9

	atctl clear /top/own >/dev/null
	start top/own/leaf -b 2000 -s 4000 -S 0 -w 0.5 -d 0.7
	wait
	expect "after that mask is cleared" "$(share /tmp/top/own/leaf 1)" '>=' 0.9
}

counted_us() {
	calc "($(shown "$1" inside_ns) + $(shown "$1" outside_ns)) / 1000"
}

usage_us() {
	awk '$1 == "usage_usec" { print $2 }' "$CG/$1/cpu.stat"
}

burn() {
	in_cgroup "$1" taskset -c "$2" load -d 0.3 >/dev/null
}

# Through a new mask, a removed child and a nested entry, the total stays that of cpu.stat.
time_is_never_lost_or_counted_twice() {
	burn books/early 0
	before=$(usage_us books)
	prefer books 1
	burn books/removed 1
	rmdir $CG/books/removed
	inside=$(shown books inside_ns)
	expect "ms inside" $((inside / 1000000)) '>=' 250

	prefer books 2
	burn books/nested 1
	prefer books/nested 3
	burn books/nested 1
	nested=$(counted_us books/nested)
	expect "us of the nested entry" "$nested" '>=' 250000
	atctl clear /books/nested >/dev/null

	error=$(calc "$(counted_us books) + $nested - ($(usage_us books) - $before)")
	expect "us of difference from cpu.stat" "${error#-}" '<=' 5000
	expect "ms inside since" $((($(shown books inside_ns) - inside) / 1000000)) '<=' 100
}

dying_cgroups() {
	[ "$(awk '$1 == "nr_dying_descendants" { print $2 }' $CG/cgroup.stat)" = "$1" ]
}

mask_goes_with_its_cgroup() {
	prefer reborn 3
	expect entries "$(entries)" == 1
	rmdir $CG/reborn
	mkdir $CG/reborn
	expect "entries after it was made again" "$(entries)" == 0
	start reborn -b 2000 -s 4000 -S 1 -d 0.5
	wait
	expect "time on the old mask" "$(share /tmp/reborn 3)" '<=' 0.5
	wait_for 20 dying_cgroups 0
}

task_follows_its_cgroup() {
	prefer left 1
	prefer right 3
	start left -b 1000 -s 1000
	running left 2
	read -r pid <$CG/left/cgroup.procs
	for round in $(seq 20); do
		mkdir $CG/left/passing
		echo "$pid" >$CG/left/passing/cgroup.procs
		echo "$pid" >$CG/right/cgroup.procs
		rmdir $CG/left/passing || fail "round $round"
	done
	sample right
	expect "time inside the last mask" "$(share /tmp/left 3)" '>=' 0.9
}

threads_have_masks_of_their_own() {
	prefer process 1
	prefer process/thread 3
	echo threaded >$CG/process/thread/cgroup.type
	start process -t 2 -b 2000 -s 2000
	running process 3
	sort -n $CG/process/cgroup.threads | tail -n 1 >$CG/process/thread/cgroup.threads
	sample process
	expect "share of the process's mask" "$(share /tmp/process 1)" '>=' 0.4
	expect "share of the thread's mask" "$(share /tmp/process 3)" '>=' 0.4
}

# A v1 directory gets the very ID of the entry, and is removed.
v1_ids_are_not_mistaken() {
	mkdir /tmp/v1
	mount -t cgroup -o none,name=old cgroup /tmp/v1
	seq 150 | sed "s|.*|$CG/twins/& /tmp/v1/&|" | xargs mkdir -p
	pair=$(stat -c '%i %n' $CG/twins/*/ /tmp/v1/*/ |
		awk '$1 in seen { print seen[$1], $2; exit } { seen[$1] = $2 }')
	expect_text "two directories with one ID" "$pair" '?* ?*'
	atctl set "${pair% *}" 3 >/dev/null
	rmdir "${pair#* }"
	expect "entries after the removal of the v1 twin" "$(entries)" == 1
	expect_steering 2 3
}

namespaces() {
	prefer outside 1
	prefer inside 2
	expect "entries from another network namespace" "$(/bin/unshare -n nlcheck count)" == 2
	expect "entries from a cgroup namespace, with privilege" \
		"$(in_cgroup inside /bin/unshare -C nlcheck count)" == 2
	expect "entries from a cgroup namespace, without" \
		"$(in_cgroup inside /bin/unshare -UrC nlcheck count)" == 1

	id=$(stat -c %i $CG/outside)
	refused '*CAP_SYS_NICE*' /bin/unshare -Urn nlcheck set "$id" 3
	expect "CPU after the refusal" "$(shown outside cpus)" == 1
	in_cgroup inside /bin/unshare -Cn nlcheck set "$id" 3
	expect "CPU after a change from a container" "$(shown outside cpus)" == 3
}

# The caller writes a line every millisecond or so, and the count of them is the truth.
wakeups_between_entries_are_sampled() {
	prefer caller 1
	prefer callee 2
	mkfifo /tmp/calls
	in_cgroup callee/inner sh -c 'while read -r _; do :; done </tmp/calls' &
	in_cgroup caller sh -c '. /lib.sh; while nap 0.001; do echo; done >/tmp/calls' &
	nap 0.5
	read -r pid <$CG/callee/inner/cgroup.procs
	before=$(figure "/proc/$pid/status" voluntary_ctxt_switches:)
	nap 2
	real=$((($(figure "/proc/$pid/status" voluntary_ctxt_switches:) - before) / 2))
	error=$(calc "$(wakeup_rate caller callee) / $real - 1")
	expect "error against $real wakeups a second" "${error#-}" '<=' 0.4
	expect "the other way" "$(wakeup_rate callee caller)" == 0
	expect "as told to a cgroup namespace with only one of them" "$(in_cgroup caller /bin/unshare -UrC \
		nlcheck wakeups "$(stat -c %i $CG/caller)" "$(stat -c %i $CG/callee)")" == 0
	signal KILL caller
	nap 2.1
	expect "once it has stopped" "$(wakeup_rate caller callee)" == 0
}

requests_are_checked() {
	nlcheck refusals
}

batch_is_all_or_nothing() {
	nlcheck batch
}

limits_hold() {
	nlcheck limits
}

agent_entries_lapse() {
	echo 3 >$SYSFS/lease_seconds
	nlcheck lease
	echo 30 >$SYSFS/lease_seconds
}

random_requests_do_no_harm() {
	start fuzzed -t 3 -b 500 -s 2000
	nlfuzz 1 4000
	state_is steering
}

tunables_refuse_nonsense() {
	for setting in enabled=2 enabled=x scan_limit=0 scan_limit=8193 lease_seconds=-1; do
		file=$SYSFS/${setting%=*}
		before=$(cat "$file")
		refused '*' sh -c "echo ${setting#*=} >$file"
		expect_text "$setting" "$(cat "$file")" "$before"
	done
}

after_case() {
	wait_for 10 no_entries
}

load_module
run_cases v1_ids_are_not_mistaken \
	nearest_ancestor_wins time_is_never_lost_or_counted_twice mask_goes_with_its_cgroup \
	task_follows_its_cgroup threads_have_masks_of_their_own namespaces \
	wakeups_between_entries_are_sampled \
	requests_are_checked batch_is_all_or_nothing agent_entries_lapse tunables_refuse_nonsense \
	random_requests_do_no_harm limits_hold
