# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What the agent's guest tests share, on top of lib.sh.
# shellcheck source=tests/guest/lib.sh
. /lib.sh

LOG=/tmp/agent.log

# launch COMMAND...: starts a command that becomes the agent, and waits until it has read the machine.
launch() {
	: >$LOG
	"$@" 2>>$LOG &
	echo $! >/tmp/agent.pid
	wait_for 30 logged 'online CPUs'
}

start_agent() {
	launch affinity-tailord "$@"
}

signal_agent() {
	kill "-$1" "$(cat /tmp/agent.pid)"
}

# stop_agent [SIGNAL]: leaves its exit status in $agent_status.
# shellcheck disable=SC2034
stop_agent() {
	signal_agent "${1:-TERM}"
	agent_status=0
	wait "$(cat /tmp/agent.pid)" || agent_status=$?
}

logged() {
	grep -qF -- "$1" $LOG
}

# service CGROUP [LOAD-OPTION]...: starts a load there. Its report will be /tmp/NAME.report.
service() {
	local cgroup="$1"
	shift
	mkdir -p "$CG/$cgroup"
	in_cgroup "$cgroup" load "$@" >"/tmp/${cgroup##*/}.report" &
	wait_for 10 grep -q . "$CG/$cgroup/cgroup.procs"
}

loads_have_ended() {
	! pidof load talk >/dev/null
}

# Has every load count for SECONDS, then ends them.
measure() {
	local loads
	loads=$(pidof load talk)
	# shellcheck disable=SC2086
	kill -USR1 $loads && sleep "$1" && kill $loads
	wait_for 30 loads_have_ended
}

# best_llc REPORT: its greatest share of one LLC of four CPUs, and that LLC's first CPU.
best_llc() {
	local first
	for first in 0 4 8 12; do
		echo "$(share "$1" $first $((first + 3))) $first"
	done | sort -rn | head -n 1
}

# expect_one_llc NAME...: each ran on one LLC. Leaves in $llcs the first CPUs of those in use.
expect_one_llc() {
	local name best
	llcs=''
	for name; do
		best=$(best_llc "/tmp/${name##*/}.report")
		expect "$name, share of its time on one LLC" "${best% *}" '>=' 0.90
		llcs="$llcs ${best#* }"
	done
	llcs=$(echo "$llcs" | xargs -n 1 | sort -un | xargs)
}

# One line for each entry: "CGROUP OWNER CPUS".
entries() {
	atctl metrics |
		sed -n 's/.*_mask_info{cgroup="\(.*\)",cpus="\(.*\)",owner="\(.*\)"}.*/\1 \3 \2/p'
}

# entries_are PATTERN: the entries, each ended by a semicolon, match the shell pattern.
entries_are() {
	# shellcheck disable=SC2254
	case $(entries | tr '\n' ';') in $1) ;; *) return 1 ;; esac
}

entry_count_is() {
	[ "$(entries | wc -l)" -eq "$1" ]
}

# cpus_of CGROUP: the CPUs of its own entry, one to a line.
cpus_of() {
	entries | awk -v cgroup="/$1" '$1 == cgroup {
		for (i = split($3, ranges, ","); i; i--) {
			ends = split(ranges[i], end, "-")
			for (cpu = end[1] + 0; cpu <= end[ends] + 0; cpu++)
				print cpu
		}
	}' | sort -n
}

# mask_within CGROUP FIRST LAST: it has a mask, and no CPU of it is outside that range.
mask_within() {
	cpus_of "$1" | awk -v first="$2" -v last="$3" '
		$1 < first || $1 > last { outside = 1 }
		END { exit outside || !NR }'
}

agent_is_gone() {
	! grep -qs . "/proc/$(cat /tmp/agent.pid)/cmdline"
}

after_case() {
	[ -f /tmp/agent.pid ] || return 0
	agent_is_gone || signal_agent KILL
	wait_for 10 agent_is_gone
	head -n 40 $LOG | sed 's/^/# log: /'
	rm -f /tmp/agent.pid /etc/affinity-tailor.conf
}
