# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What meets in every upgrade: the last release's programs, module and files, and today's.
# vm: --machine llc2 --file tests/guest/agent.sh:/agent.sh --program jq
# shellcheck source=tests/guest/agent.sh
. /agent.sh

two_services() {
	service a -b 2000 -s 20000
	service b -b 2000 -s 20000
}

# Each value in the release's JSON and metrics has a place, and today's must have every one.
places() {
	"$1" show --json | jq -r 'paths | join(".")'
	"$1" top --json --interval 0.1 | jq -r 'paths | "top." + join(".")'
	"$1" doctor --json | jq -r '.checks[] | .name + "." + keys[]'
	"$1" metrics | sed 's/ [0-9.]*$//'
}

# both_agents_steer FIRST SECOND: the second adopts the masks of the first.
both_agents_steer() {
	local before
	two_services
	launch "$1"
	wait_for 20 entry_count_is 2
	expect_text 'the agent' "$(atctl show --json | jq -r .agent.state)" running
	before=$(entries)
	stop_agent TERM
	launch "$2"
	wait_for 10 logged 'adopted the mask in force'
	sleep 5
	expect_text masks "$(entries)" "$before"
}

# commands_work ATCTL
commands_work() {
	mkdir $CG/c
	"$1" set /c l3:1
	entries_are '*/c operator 4-7;'
	expect_text show "$("$1" show)" 'state: steering*operator*/c*'
	"$1" disable
	state_is disabled
	"$1" enable
	"$1" clear /c
	entry_count_is 2
}

todays_programs_on_the_released_module() {
	insmod /release/affinity_tailor.ko
	wait_for 60 state_is steering
	both_agents_steer /release/affinity-tailord affinity-tailord
	commands_work atctl
	expect_text explain "$(atctl explain /a)" '*workload: /a*mask: [0-9]*'
	printf '[module]\nscan-limit = 9\n' >/etc/affinity-tailor.conf
	atctl apply
	first_line_is $SYSFS/scan_limit 9
	expect errors "$(atctl metrics | awk '/^affinity_tailor_agent_errors/ { print $2 }')" == 0
	atctl unload
}

released_programs_on_todays_module() {
	load_module
	both_agents_steer affinity-tailord /release/affinity-tailord
	commands_work /release/atctl
	places /release/atctl >/tmp/released
	places atctl >/tmp/today
	expect 'fields and metrics of the release' "$(wc -l </tmp/released)" '>' 100
	expect_text 'those that have gone' "$(grep -vxFf /tmp/today /tmp/released)" ''
	/release/atctl unload
}

the_released_configuration_opens_whole() {
	sed 's/^#\([^ ]\)/\1/' /release/affinity-tailor.conf >/tmp/example.conf
	/release/affinity-tailord --check-config /tmp/example.conf >/tmp/printed.conf
	expect rules "$(grep -c '^\[workload' /tmp/printed.conf)" == 3
	for file in example printed; do
		affinity-tailord --check-config /tmp/$file.conf 2>/dev/null |
			grep -v '^#\|^metrics-listen' >/tmp/today
		grep -v '^#' /tmp/printed.conf | diff - /tmp/today
	done
}

a_released_trace_opens_whole() {
	two_services
	launch /release/affinity-tailord --dry-run --interval-ms 100 --record /tmp/trace.csv
	sleep 8
	stop_agent TERM
	/release/atctl replay --trace /tmp/trace.csv --window-samples 5 --json >/tmp/released
	atctl replay --trace /tmp/trace.csv --window-samples 5 --json >/tmp/today
	expect pairs "$(jq .predictor.pairs /tmp/today)" '>' 20
	jq -se '.[0].predictor == .[1].predictor' /tmp/released /tmp/today >/dev/null ||
		fail "the predictor's figures differ: $(cat /tmp/released /tmp/today)"
}

run_cases todays_programs_on_the_released_module released_programs_on_todays_module \
	the_released_configuration_opens_whole a_released_trace_opens_whole
