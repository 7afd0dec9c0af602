# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What guest tests share. A test is a list of shell functions handed to run_cases; each runs under
# `set -e`, and what it started and made is removed after it.
# shellcheck disable=SC2034

CG=/sys/fs/cgroup
SYSFS=/sys/kernel/affinity_tailor
PATCH=/sys/kernel/livepatch/affinity_tailor

note() {
	echo "# $*"
}

fail() {
	echo "# FAILED: $*" >&2
	exit 1
}

skip() {
	echo "$*" >/tmp/skip-reason
	exit 77
}

# expect WHAT VALUE OPERATOR BOUND: compares numbers, and prints the figure either way.
expect() {
	note "$1: $2 (want $3 $4)"
	awk -v a="$2" -v b="$4" "BEGIN { exit !(a ~ /^-?[0-9.]+\$/ && a + 0 $3 b + 0) }" ||
		fail "$1: $2 (want $3 $4)"
}

# expect_text WHAT TEXT PATTERN: TEXT matches the shell pattern.
expect_text() {
	# shellcheck disable=SC2254
	case $2 in
	$3) ;;
	*) fail "$1: got '$2', want '$3'" ;;
	esac
}

# refused PATTERN COMMAND...: COMMAND fails, and its output matches the shell pattern.
refused() {
	local pattern="$1" output
	shift
	! output=$("$@" 2>&1) || fail "'$*' succeeded"
	expect_text "$*" "$output" "$pattern"
}

uptime_s() {
	local now _
	read -r now _ </proc/uptime
	echo "${now%.*}"
}

# nap SECONDS: sleeps without starting a process, which is slow under emulation.
nap() {
	local _
	[ -p /tmp/silence ] || mkfifo /tmp/silence
	# shellcheck disable=SC3045 # busybox has -t
	read -r -t "$1" _ <>/tmp/silence || true
}

# wait_for SECONDS COMMAND...: polls until COMMAND succeeds.
wait_for() {
	local now _ deadline
	read -r now _ </proc/uptime
	deadline=$((${now%.*} + $1))
	shift
	until "$@"; do
		read -r now _ </proc/uptime
		[ "${now%.*}" -le $deadline ] || fail "timed out waiting for: $*"
		nap 0.1
	done
}

# first_line_is FILE PATTERN
first_line_is() {
	local line
	read -r line <"$1"
	# shellcheck disable=SC2254
	case $line in $2) ;; *) return 1 ;; esac
}

state_is() {
	first_line_is $SYSFS/state "$1"
}

# insert_module [FILE [PARAMETER...]]: hooks as $hooking says, which the command line or a case may set.
insert_module() {
	[ $# -gt 0 ] || set -- /affinity_tailor.ko
	insmod "$@" ${hooking:+"hooking=$hooking"}
}

hooks_by_livepatch() {
	[ -d ${PATCH%/*} ] && [ "${hooking-}" != ftrace ]
}

# shellcheck disable=SC2120 # most tests load the usual file
load_module() {
	insert_module "$@"
	wait_for 60 state_is steering
}

# misspelt OLD NEW...: a copy of the module that asks the kernel for other names, of the same length.
misspelt() {
	local script=''
	while [ $# -gt 0 ]; do
		script="$script s/^$1\$/$2/;"
		shift 2
	done
	tr '\0\n' '\n\0' </affinity_tailor.ko | sed "$script" | tr '\0\n' '\n\0' >/tmp/misspelt.ko
	echo /tmp/misspelt.ko
}

# A netlink dump holds the module, and one can begin after refcnt was read.
removed() {
	first_line_is "/sys/module/$1/refcnt" 0 && rmmod "$1"
}

# unload_patch NAME: disables a livepatch, waits for its transition and removes its module.
unload_patch() {
	local dir="/sys/kernel/livepatch/$1"
	if [ -d "$dir" ]; then
		wait_for 120 first_line_is "$dir/transition" 0
		echo 0 >"$dir/enabled"
		wait_for 120 test ! -d "$dir"
	fi
	wait_for 60 removed "$1"
}

unload_module() {
	unload_patch affinity_tailor
}

# in_cgroup CGROUP COMMAND...: runs COMMAND there, making the cgroup if need be.
in_cgroup() (
	[ -d "$CG/$1" ] || mkdir -p "$CG/$1"
	echo 0 >"$CG/$1/cgroup.procs"
	shift
	exec "$@"
)

# figure REPORT NAME: one of the figures that load printed.
figure() {
	awk -v name="$2" '$1 == name { print $2 }' "$1"
}

# share REPORT FIRST [LAST]: the fraction of a load's CPU time that it spent on those CPUs.
share() {
	awk -v first="$2" -v last="${3:-$2}" '
		$1 == "cpu" { total += $3; if ($2 >= first && $2 <= last) inside += $3 }
		END { if (total) printf "%.3f\n", inside / total }' "$1"
}

# wakeups REPORT FIRST [LAST]: the same for its wakeups.
wakeups() {
	awk '$1 == "cpu" { $3 = $4 } { print }' "$1" | share - "$2" "${3:-$2}"
}

# wakeup_rate WAKER WAKEE: as the module has sampled it, for two cgroups with entries.
wakeup_rate() {
	nlcheck wakeups "$(stat -c %i "$CG/$1")" "$(stat -c %i "$CG/$2")"
}

# start CGROUP LOAD-OPTION...: runs load there in the background, reporting to /tmp/CGROUP.
start() {
	local cgroup="$1"
	shift
	mkdir -p "$CG/$cgroup" "$(dirname "/tmp/$cgroup")"
	in_cgroup "$cgroup" load "$@" >"/tmp/$cgroup" &
}

# signal SIGNAL CGROUP...: sends it to every process there.
signal() {
	local name="$1" cgroup pid
	shift
	for cgroup; do
		while read -r pid; do
			kill -s "$name" "$pid"
		done <"$CG/$cgroup/cgroup.procs"
	done
}

# running CGROUP THREADS: waits until the loads there have that many threads, their main ones too.
running() {
	wait_for 30 awk -v want="$2" 'END { exit NR < want }' "$CG/$1/cgroup.threads"
}

# sample CGROUP...: lets the loads there settle, has them report on one second, and ends them.
sample() {
	local cgroup
	sleep 0.7
	signal USR1 "$@"
	sleep 1
	signal TERM "$@"
	for cgroup; do
		wait_for 30 grep -qx 'populated 0' "$CG/$cgroup/cgroup.events"
	done
}

# occupy CPU...: keeps each CPU busy with a pinned task that has no mask, SCHED_IDLE if $idle is set.
occupy() {
	local cpu
	mkdir -p $CG/hogs
	for cpu; do
		in_cgroup hogs taskset -c "$cpu" load ${idle:+-i} >/dev/null &
	done
	running hogs $((2 * $#))
}

# Until the case ends. The lockup watchdog runs in every stopper thread each 4 s, and the stock scheduler
# may move a real-time or deadline task that it preempts to any CPU.
pause_watchdog() {
	echo 0 >/proc/sys/kernel/soft_watchdog
	trap 'echo 1 >/proc/sys/kernel/soft_watchdog' EXIT
}

# prefer CGROUP MASK: makes the cgroup if need be, and sets its mask.
prefer() {
	mkdir -p "$CG/$1"
	atctl set "/$1" "$2" >/dev/null
}

# shown CGROUP FIELD: one field of the cgroup's entry, as atctl shows it.
shown() {
	atctl show --json "/$1" | tr -d ' \n' | sed -n "s/.*\"$2\":\"\?\([^,}\"]*\).*/\1/p"
}

# expect_steering FIRST LAST [SECONDS]: a lightly loaded cgroup stays on those CPUs.
expect_steering() {
	prefer steered "$1-$2"
	start steered -b 2000 -s 4000 -S 0 -w 0.3 -d "${3:-0.7}"
	wait $!
	expect "share of CPUs $1-$2" "$(share /tmp/steered "$1" "$2")" '>=' 0.95
}

# The longest run of failures that the balancer counts in 0.4 s. It has failures of its own while
# programs start, and those pass, so this is the least of three such readings.
lasting_failures() {
	local most=/sys/module/failures/parameters/most _
	for _ in 1 2 3; do
		echo 0 >$most
		nap 0.4
		cat $most
	done | sort -n | head -n 1
}

stopper_runs() {
	cat /proc/[0-9]*/status 2>/dev/null | awk '
		$1 == "Name:" { stopper = $2 ~ /^migration/ }
		stopper && $1 == "voluntary_ctxt_switches:" { runs += $2 }
		END { print runs }'
}

calc() {
	awk "BEGIN { printf \"%.3f\\n\", $* }"
}

# Ends every task in a cgroup below the root, and removes those cgroups.
remove_cgroups() {
	local dir
	for dir in "$CG"/*/; do
		[ -d "$dir" ] || continue
		echo 1 >"$dir/cgroup.kill"
		wait_for 30 grep -qx 'populated 0' "$dir/cgroup.events"
		find "$dir" -depth -type d -exec rmdir {} +
	done
}

# A test may redefine this to restore more after each case.
after_case() {
	:
}

# run_cases FUNCTION...: the cases, or only those that cases=a,b on the kernel command line names.
# FUNCTION@ftrace runs it with that way of hooking.
run_cases() {
	local name status began failures=0
	set +e
	for name; do
		case ,${cases:-$name}, in *,$name,*) ;; *) continue ;; esac
		began=$(uptime_s)
		(
			set -e
			case $name in *@*) hooking=${name#*@} ;; esac
			"${name%@*}"
		)
		status=$?
		(remove_cgroups && after_case) || status=1
		case $status in
		0) echo "ok $name ($(($(uptime_s) - began)) s)" ;;
		77) echo "ok $name # SKIP $(cat /tmp/skip-reason)" ;;
		*)
			echo "not ok $name"
			failures=$((failures + 1))
			;;
		esac
	done
	[ $failures -eq 0 ]
}
