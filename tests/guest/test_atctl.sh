# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Each of atctl's commands and errors, against the real module.
# vm: --machine llc2 --program jq --program setpriv --program script --program unshare
# vm: --file build/terminfo:/etc/terminfo/x/xterm-256color
# core: set_show_and_clear
# shellcheck source=tests/guest/lib.sh
. /lib.sh

COLOUR=$(printf '\033\\[[0-9;]*[34][0-8][;m]')
HOSTILE=$(printf 'a"b\\c d\033[31m\r\302\233\377%%s')
SHOWN='a"b\c d\x1b[31m\x0d\xc2\x9b\xff%s'
NOBODY='/bin/setpriv --reuid 65534 --regid 65534 --clear-groups'

# complains STATUS PATTERN COMMAND...: COMMAND ends with STATUS, and says one line and no more.
complains() {
	local want="$1" pattern="$2" status=0 first='' second=''
	shift 2
	"$@" >/tmp/stdout 2>/tmp/stderr || status=$?
	{ read -r first && read -r second; } </tmp/stderr || :
	expect_text "$*" "$status $first|$second" "$want atctl: $pattern|"
	[ ! -s /tmp/stdout ] || fail "'$*' also wrote to standard output"
}

# holds FILE TEXT
holds() {
	grep -qF -- "$2" "$1" || fail "no '$2' in: $(cat -v "$1")"
}

# json_is FILTER VALUE ARGUMENT...: what jq makes of atctl's JSON.
json_is() {
	local filter="$1" want="$2" got
	shift 2
	got=$(atctl --json "$@" | jq -c "$filter")
	[ "$got" = "$want" ] || fail "atctl $*: $filter is $got, want $want"
}

masks_are() {
	json_is '[.cgroups[] | .cgroup + "=" + .cpus] | join(" ")' "\"$1\"" show
}

id_of() {
	stat -c %i "$CG/$1"
}

# watch_into FILE COMMAND...: starts a monitor, which the end of the case removes.
watch_into() {
	local file="$1"
	shift
	: >"$file.err"
	in_cgroup watcher "$@" >"$file" 2>"$file.err" &
	wait_for 30 grep -q watching "$file.err"
}

need_module() {
	[ -d $SYSFS ] || load_module
}

after_case() {
	echo 1 >/sys/devices/system/cpu/cpu7/online
}

without_the_module() {
	local command
	for command in 'set / 0' 'clear /' show '--json' enable disable unload top monitor; do
		# shellcheck disable=SC2086
		complains 1 "the module is not loaded; run 'modprobe*" atctl $command
	done
	refused '*affinity_tailor_loaded 0*not loaded*' atctl metrics
	json_is '[.checks[] | select(.status == "fail" or .name == "module") | [.name, .status]]' \
		'[["headers","fail"],["module","warn"]]' doctor
	expect_text version "$(atctl --version)" 'atctl [0-9]*'
	expect_text help "$(atctl set --help)" 'Usage: atctl set CGROUP MASK*pid:N*'
}

set_show_and_clear() {
	need_module
	mkdir -p $CG/system.slice/web.service/worker $CG/a $CG/b $CG/c
	in_cgroup c sleep 600 &
	wait_for 30 grep -q . $CG/c/cgroup.procs
	atctl set web 0-1,3
	atctl set $CG/a 0xf0
	atctl set /b l3:1
	json_is '.cgroups[0] | [.cgroup, .id, .owner]' "[\"/c\",$(id_of c),\"operator\"]" \
		set "pid:$(cat $CG/c/cgroup.procs)" 2
	masks_are '/a=4-7 /b=4-7 /c=2 /system.slice/web.service=0-1,3'
	expect_text table "$(atctl)" 'state: steering*0-1,3  operator*  /system.slice/web.service'
	expect_text inherited "$(atctl show /system.slice/web.service/worker)" \
		'*inherited from: /system.slice/web.service*cpus: 0-1,3*'
	complains 1 '*no mask of its own; clear /system.slice/web.service,*' \
		atctl clear /system.slice/web.service/worker
	json_is '[.cgroup, .inherited_from, .cgroups]' '["/a",null,[]]' clear /a
	complains 1 '/a has no mask*' atctl clear /a
}

# shellcheck disable=SC2086
errors_change_nothing() {
	need_module
	mkdir $CG/a
	atctl set /a 1
	complains 1 "no such cgroup '/nope'; give*" atctl set /nope 0
	complains 1 'there is no process 999999*' atctl show pid:999999
	complains 2 "bad mask '3-1'*" atctl set /a 3-1
	complains 2 "*'ff'*0xff*0-7*" atctl set /a ff
	complains 1 'this machine has no CPU 8-9; choose among 0-7' atctl set /a 0-9
	complains 2 'set needs MASK*' atctl set /a
	complains 1 '*CAP_SYS_NICE*as root' $NOBODY atctl set /a 2
	complains 1 '*CAP_SYS_NICE*as root' $NOBODY atctl clear /a
	complains 1 '*as root*' $NOBODY atctl disable
	complains 1 '*CAP_SYS_MODULE*as root*' $NOBODY atctl unload
	complains 1 '*CAP_SYS_MODULE*' /bin/setpriv --bounding-set -sys_module atctl unload
	complains 1 "*host's network namespace*" /bin/unshare -n atctl monitor
	refused '*cannot write the output*' sh -c 'atctl show >/dev/full'
	expect_text 'as anybody sees it' "$($NOBODY atctl show /a)" 'state: steering*cpus: 1?owner*'
}

useless_cpus_get_a_remark() {
	need_module
	echo +cpuset >$CG/cgroup.subtree_control
	mkdir -p $CG/a $CG/b/child
	echo 0-1 >$CG/b/cpuset.cpus
	complains 0 "*CPU 2 *outside the cgroup's cpuset" atctl set /b/child 1-2
	echo 0 >/sys/devices/system/cpu/cpu7/online
	complains 0 '*CPU 7 *offline' atctl set /a 6-7
	masks_are '/a=6-7 /b/child=1-2'
}

enable_and_disable() {
	need_module
	json_is '[.state, .enabled]' '["disabled",false]' disable
	state_is disabled
	atctl enable
	state_is steering
}

# The pinned task can only be outside its mask, whatever the module does.
figures_agree() {
	need_module
	mkdir $CG/a $CG/idle
	in_cgroup a taskset -c 5 sh -c ': >/tmp/pinned; while :; do :; done' &
	wait_for 30 test -e /tmp/pinned
	atctl set /a 0
	atctl set /idle 1
	json_is '[.llcs, (.cgroups[] | [.cgroup, .use > 0, .residency])]' \
		'[["0-3","4-7"],["/a",true,0],["/idle",false,null]]' top --interval 0.5
	json_is '[.cgroups[] | [.inside_ns, .outside_ns > 0, .residency]]' \
		'[[0,true,0],[0,false,null]]' show
	atctl metrics --output /tmp/at.prom
	holds /tmp/at.prom 'affinity_tailor_inside_seconds_total{cgroup="/a"} 0.000000000'
	expect 'seconds outside' "$(awk '/outside.*"\/a"/ { print $2 }' /tmp/at.prom)" '>' 0
}

# live_top FILE VARIABLE=VALUE...: runs top in a terminal until it has drawn, then types q.
live_top() {
	local file="$1"
	shift
	: >"$file"
	{ wait_for 60 grep -q CGROUP "$file" && echo q; } |
		env TERM=xterm-256color SHELL=/bin/sh "$@" /bin/script -qefc 'atctl top' "$file" >/dev/null
}

top_in_a_terminal() {
	need_module
	mkdir -p $CG/a /dev/pts
	mount -t devpts devpts /dev/pts
	atctl set /a l3:1
	live_top /tmp/colour
	grep -q "$COLOUR" /tmp/colour || fail 'no colour'
	live_top /tmp/plain NO_COLOR=1
	holds /tmp/plain aaaa
	! grep -q "$COLOUR" /tmp/plain || fail 'colour despite NO_COLOR'
}

hostile_names_stay_text() {
	local file
	need_module
	mkdir "$CG/$HOSTILE"
	watch_into /tmp/monitor atctl monitor
	atctl set "/$HOSTILE" 3
	atctl show >/tmp/show
	atctl show "/$SHOWN" >/tmp/one
	COLUMNS=120 atctl top --interval 0.1 >/tmp/top
	atctl set "/$HOSTILE/nope" 3 2>/tmp/error || :
	wait_for 30 test -s /tmp/monitor
	for file in show one top error monitor; do
		holds /tmp/$file "/$SHOWN"
	done
	atctl metrics >/tmp/metrics
	holds /tmp/metrics '{cgroup="/a\"b\\c d\\x1b[31m\\x0d\\xc2\\x9b\\xff%s"} 1'
	atctl show --json >/tmp/json
	jq -e '.cgroups[0].cgroup == "/a\"b\\c d\u001b[31m\r\u009b\\xff%s"' /tmp/json >/dev/null
	expect 'raw bytes' "$(cd /tmp && cat show one top error monitor metrics json |
		tr -d '\n -~' | wc -c)" == 0
}

# A container sees the host's tree, but /proc tells it paths from its own cgroup.
private_cgroup_namespace() {
	need_module
	mkdir $CG/a
	in_cgroup a sleep 600 &
	wait_for 30 grep -q . $CG/a/cgroup.procs
	in_cgroup pod /bin/unshare -C atctl set "pid:$(cat $CG/a/cgroup.procs)" 4
	in_cgroup pod /bin/unshare -C sh -c 'atctl set pid:$$ 5'
	masks_are '/a=4 /pod=5'
}

batches_beyond_one_message() {
	need_module
	mkdir $CG/a $CG/b $CG/c
	batch 1 4095 6 "$(id_of a)" "$(id_of b)" "$(id_of c)"
	masks_are '/a=6 /b=6 /c=6'
	refused 'batch: the kernel refused: *twice*' batch 1 0 7 "$(id_of a)" "$(id_of a)"
	complains 0 '*the agent will set it again*' atctl clear /b
}

monitor_says_when_it_fell_behind() {
	need_module
	mkdir $CG/a
	# The removals of earlier cases are announced before this. The mask must not stay:
	# the batches would leave it alone, and overrun nothing.
	atctl set /a 3
	atctl clear /a
	# Without privilege this bounds its buffer, and Linux 7's default would hold every event.
	echo 212992 >/proc/sys/net/core/rmem_max
	# shellcheck disable=SC2086
	watch_into /tmp/slow $NOBODY atctl monitor
	kill -STOP "$(cat $CG/watcher/cgroup.procs)"
	batch 1000 0 1 "$(id_of a)"
	atctl set /a 2
	kill -CONT "$(cat $CG/watcher/cgroup.procs)"
	wait_for 60 grep -q 'operator 2  /a' /tmp/slow
	expect_text 'the end' "$(tail -n 2 /tmp/slow)" '*Z overrun*Z set  *operator 2  /a'
}

doctor_sees_the_agent() {
	need_module
	in_cgroup agent affinity-tailord 2>/dev/null &
	wait_for 30 pidof affinity-tailord >/dev/null
	json_is '[.ok, (.checks[] | select(.status != "ok") | .name)]' '[true,"headers"]' doctor
	kill -STOP "$(cat $CG/agent/cgroup.procs)"
	wait_for 30 grep -q 'State:.T' "/proc/$(cat $CG/agent/cgroup.procs)/status"
	refused '*fail  agent*is stopped*kill -CONT*1 of 1[2-9] checks failed*' atctl doctor
}

monitor_follows_everything() {
	need_module
	mkdir $CG/old $CG/a
	atctl set /old 7
	watch_into /tmp/events atctl monitor --json
	atctl set /a 1
	atctl set /a 2
	atctl clear /a
	rmdir $CG/old
	wait_for 30 grep -q cgroup-gone /tmp/events
	echo 3 >$SYSFS/lease_seconds
	batch 1 0 3 "$(id_of a)"
	wait_for 30 grep -q lapsed /tmp/events
	json_is .state '"unloaded"' unload
	[ ! -e /sys/module/affinity_tailor ] || fail 'the module is still there'
	load_module
	mkdir $CG/new
	atctl set /new 4
	wait_for 30 grep -q /new /tmp/events
	jq -r '[.event, .cgroup, .owner, .previous_cpus, .cpus | values] | join(" ")' /tmp/events \
		>/tmp/got
	diff - /tmp/got <<-EOF
		set /a operator 1
		set /a operator 1 2
		cleared /a operator 2
		cgroup-gone /old operator 7
		set /a agent 3
		lapsed /a agent 3
		unloaded
		loaded
		set /new operator 4
	EOF
}

run_cases without_the_module set_show_and_clear errors_change_nothing useless_cpus_get_a_remark \
	enable_and_disable figures_agree top_in_a_terminal hostile_names_stay_text \
	private_cgroup_namespace batches_beyond_one_message monitor_says_when_it_fell_behind \
	doctor_sees_the_agent monitor_follows_everything
