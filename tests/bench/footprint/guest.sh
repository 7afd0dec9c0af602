# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What the agent costs with 500 live services. Under -icount the guest's clock advances by one
# nanosecond for each instruction, so cpu.stat counts instructions, the kernel's included.
# shellcheck source=tests/guest/agent.sh
. /agent.sh
set -e
export LD_LIBRARY_PATH=/bin

SERVICES=500
SECONDS_MEASURED=60
CONF=/etc/affinity-tailor.conf
OWN=$CG/init.scope

usage_usec() {
	figure $OWN/cpu.stat usage_usec
}

peak_megabytes() {
	calc "$(figure "/proc/$(cat /tmp/agent.pid)/status" VmHWM:) * 1024 / 1e6"
}

# percent_with SETTING: reloads the agent with it, and prints its share of one CPU.
percent_with() {
	local before
	echo "$1" >$CONF
	signal_agent HUP
	sleep 3
	before=$(usage_usec)
	sleep $SECONDS_MEASURED
	calc "($(usage_usec) - $before) / 10000 / $SECONDS_MEASURED"
}

# Booting and patching are far quicker on one CPU.
load_module
for online in /sys/devices/system/cpu/cpu*/online; do
	echo 1 >"$online"
done

# With every controller on, there is the most to read.
mkdir $CG/system.slice $OWN
echo '+cpu +cpuset +memory' | tee $CG/cgroup.subtree_control >$CG/system.slice/cgroup.subtree_control
note "starting $SERVICES services, each of which wakes about once a second"
for i in $(seq $SERVICES); do
	in_cgroup "system.slice/s$i.service" load -b 5 -s 1000000 &
done

note 'filling the window of 300 samples'
echo 'interval-ms = 100' >$CONF
launch in_cgroup init.scope sh -c 'echo $$ >/tmp/own.pid; exec affinity-tailord'
cp /tmp/own.pid /tmp/agent.pid
sleep 35

plain=$(percent_with '')
with_metrics=$(percent_with 'metrics-file = /tmp/agent.prom')
resident=$(peak_megabytes)
while sleep 15; do
	wget -qO /tmp/scraped http://127.0.0.1:9745/metrics
done &
with_http=$(percent_with 'metrics-listen = 9745')

note "kernel $(uname -r), $(nproc) CPUs; a percent is 10 million instructions a second"
note "MB of kernel memory charged to the agent: $(calc "$(figure $OWN/memory.stat kernel) / 1e6")"
note "percent of a CPU without metrics: $plain"
note "with a scrape every 15 s: $with_http percent of a CPU, $(peak_megabytes) MB resident at the peak"
expect 'masks scraped' "$(grep -c '^affinity_tailor_mask_info' /tmp/scraped)" == $SERVICES
expect 'masks' "$(entries | wc -l)" == $SERVICES
expect 'MB resident at the peak' "$resident" '<' 10
expect 'percent of a CPU with a metrics file' "$with_metrics" '<' 1
