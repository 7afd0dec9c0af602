# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Runs four services under the stock scheduler and then under the agent, and shows where they ran.
# Redis and its clients talk, so the agent should bring them together.
# The witness is the kernel's own cpuacct controller, which knows nothing of the module.
# shellcheck source=tests/guest/lib.sh
. /lib.sh
set -e

SERVICES='redis clients sysbench1 sysbench2'
WATCH_SECONDS=3
ACCT=/run/cpuacct

# start NAME COMMAND...: runs it in the cgroup that systemd would give it.
start() {
	local name="$1"
	shift
	mkdir -p "$ACCT/$name" "$CG/system.slice/$name.service"
	(
		echo 0 >"$ACCT/$name/cgroup.procs"
		in_cgroup "system.slice/$name.service" "$@"
	) >"/tmp/$name.log" 2>&1 &
}

redis_answers() {
	redis-cli ping >/dev/null 2>&1
}

start_services() {
	ln -s redis-check-rdb /bin/redis-server
	start redis redis-server --bind 127.0.0.1 --save ''
	wait_for 60 redis_answers
	start clients redis-benchmark -q -l -t set,get -c 8 --threads 2 -n 10000000
	start sysbench1 sysbench cpu --threads=3 --time=0 --cpu-max-prime=2000 --rate=30 run
	start sysbench2 sysbench threads --threads=3 --time=0 --thread-yields=20 --rate=30 run
	sleep 2
}

watch_services() {
	local name
	for name in $SERVICES; do
		echo 0 >"$ACCT/$name/cpuacct.usage"
	done
	sleep $WATCH_SECONDS
	for name in $SERVICES; do
		echo "$name $(cat "$ACCT/$name/cpuacct.usage_percpu")"
	done | awk -f /chart.awk
}

pair_is_grouped() {
	grep -q 'redis.service: grouped with /system.slice/clients.service' /tmp/agent.log
}

# llc_of NAME: the LLC in which it ran most.
llc_of() {
	awk '{
		for (cpu = 0; cpu < NF; cpu++)
			if ((sum[int(cpu / 4)] += $(cpu + 1)) > sum[top + 0])
				top = int(cpu / 4)
		print top + 0
	}' "$ACCT/$1/cpuacct.usage_percpu"
}

mkdir $ACCT
mount -t cgroup -o cpuacct cpuacct $ACCT
cat <<-EOF

	Linux $(uname -r), with 16 CPUs under 4 last-level caches (LLCs).
	Starting Redis, redis-benchmark as its clients, and two sysbench services.
EOF
start_services

printf '\n== The stock scheduler: percent of the CPU time of each service, over %s s\n\n' $WATCH_SECONDS
watch_services

printf '\n== insmod affinity_tailor.ko; affinity-tailord\n\n'
# Patching kernel text waits on every CPU many times, which takes minutes if emulated ones are busy.
echo 1 >$CG/system.slice/cgroup.freeze
load_module
echo 0 >$CG/system.slice/cgroup.freeze
in_cgroup init.scope affinity-tailord 2>/tmp/agent.log &
wait_for 60 pair_is_grouped
sleep 1
cat /tmp/agent.log

printf '\n== Affinity Tailor: the same processes, over %s s\n\n' $WATCH_SECONDS
watch_services
llc=$(llc_of redis)
[ "$(llc_of clients)" = "$llc" ] || fail 'Redis and its clients ran in different LLCs'
printf '\nRedis and its clients wake each other, so they share LLC %s.\n' "$llc"

printf '\n== atctl show\n\n'
atctl show
printf '\nA guest shows where work runs. It says nothing about speed on real hardware.\n'
remove_cgroups 2>/dev/null
