# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The disturbances that both torture tests use, on CPUs 0 to 5.
# shellcheck source=tests/guest/lib.sh
. /lib.sh

churners=''

# churn FUNCTION SECONDS: repeats it at that interval, with a rising number, until /tmp/stop appears. Steps may fail.
churn() {
	(
		set +e
		round=0
		until [ -e /tmp/stop ]; do
			round=$((round + 1))
			"$1" $round >/dev/null 2>&1
			nap "$2"
		done
		echo "# $1: $round rounds"
	) &
	churners="$churners $!"
}

hotplug() {
	for state in 0 1; do
		echo $state >/sys/devices/system/cpu/cpu$((4 + $1 % 2))/online
		echo $state >/sys/devices/system/cpu/cpu$((1 + $1 % 3))/online
		nap 2
	done
}

cpusets_and_quotas() {
	echo "$(($1 % 3))-$((3 + $1 % 3))" >$CG/right/bursty/cpuset.cpus
	echo "$((20000 + $1 % 5 * 40000)) 100000" >$CG/right/forks/cpu.max
	echo $(($1 % 2)) >$CG/left/pairs/cpu.idle
}

cgroups() {
	mkdir -p $CG/passing/child "/tmp/v1/$1"
	nlcheck set "$(stat -c %i $CG/passing)" $(($1 % 6))
	echo "$wanderer" >$CG/passing/child/cgroup.procs
	/bin/unshare -UrCn nlcheck count
	echo "$wanderer" >$CG/wanderer/cgroup.procs
	rmdir $CG/passing/child $CG/passing "/tmp/v1/$1"
}

switches() {
	echo $(($1 % 4 > 0)) >$SYSFS/enabled
	echo $((1 + $1 * 7 % 9)) >$SYSFS/scan_limit
}

steering_or_off() {
	state_is steering || state_is disabled
}

stop_churn() {
	touch /tmp/stop
	# shellcheck disable=SC2086
	wait $churners
}

make_cgroups() {
	mkdir /tmp/v1
	mount -t cgroup -o none,name=old cgroup /tmp/v1
	mkdir $CG/left $CG/right
	for parent in . left right; do
		echo +cpu +cpuset >$CG/$parent/cgroup.subtree_control
	done
	start wanderer -b 5000 -s 200000
	running wanderer 2
	read -r wanderer <$CG/wanderer/cgroup.procs
}

expect_lockdep_alive() {
	expect "lockdep is still checking" "$(awk '/debug_locks:/ { print $2 }' /proc/lockdep_stats)" == 1
}
