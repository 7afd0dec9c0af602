#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# When packaging/load-module.sh loads, on a made-up host. Its clock moves only when the script
# sleeps, and its modprobe only notes the time.
set -u
# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh

AT_ROOT=$(mktemp -d)
trap 'rm -rf "$AT_ROOT"' EXIT
export AT_ROOT
patches=$AT_ROOT/sys/kernel/livepatch modules=$AT_ROOT/sys/module

# The host's cgroups are not the test's to remove.
remove_cgroups() {
	:
}

# stub NAME COMMANDS
stub() {
	printf '#!/bin/sh\ncd "%s"\n%s\n' "$AT_ROOT" "$2" >"$AT_ROOT/bin/$1"
	chmod +x "$AT_ROOT/bin/$1"
}

# shellcheck disable=SC2016 # the stubs expand these
after_case() {
	rm -rf "${AT_ROOT:?}"/*
	mkdir -p "$patches/fix" "$modules"/{fix,driver} "$AT_ROOT"/{bin,proc}
	echo 0 >"$patches/fix/transition"
	echo live >"$modules/fix/initstate"
	echo OEK >"$modules/fix/taint"
	echo 100.00 >"$AT_ROOT/proc/uptime"
	loader inactive dead 0
	stub systemctl 'cat units'
	stub modprobe 'cut -d. -f1 proc/uptime >loaded'
	stub sleep 'IFS=. read -r now _ <proc/uptime; now=$((now + $1)); echo $now.00 >proc/uptime
		[ ! -e at-$now ] || . ./at-$now'
}

# loader ACTIVE-STATE SUB-STATE SINCE-SECONDS
loader() {
	printf 'Id=%s\nActiveState=%s\nSubState=%s\nActiveEnterTimestampMonotonic=%d\n\n' \
		absent.service inactive dead 0 vendor.service "$1" "$2" $(($3 * 1000000)) \
		>"$AT_ROOT/units"
}

# at SECOND COMMAND
at() {
	echo "$2" >"$AT_ROOT/at-$1"
}

load() {
	PATH=$AT_ROOT/bin:$PATH packaging/load-module.sh absent.service vendor.service
}

# expect_load_at SECOND OUTPUT-PATTERN
expect_load_at() {
	expect_text output "$(load)" "$2"
	expect "time of loading" "$(<"$AT_ROOT/loaded")" == "$1"
}

settled_patches_and_other_modules_delay_nothing() {
	echo coming >"$modules/driver/initstate"
	echo OE >"$modules/driver/taint"
	loader active exited 99
	expect_load_at 100 ''
}

it_waits_out_a_run_of_transitions() {
	echo 1 >"$patches/fix/transition"
	at 105 "echo 0 >'$patches/fix/transition'"
	at 107 "echo 1 >'$patches/fix/transition'"
	at 110 "echo 0 >'$patches/fix/transition'"
	expect_load_at 113 '*waiting, as the livepatch fix is in transition'
}

it_waits_for_a_patch_that_is_being_loaded() {
	echo coming >"$modules/fix/initstate"
	at 104 "echo live >'$modules/fix/initstate'"
	expect_load_at 107 '*fix is being loaded'
}

it_waits_for_a_loader_to_finish() {
	loader activating start 0
	at 102 'sed -i s/=activating/=active/ units'
	expect_load_at 105 '*vendor.service has only just started'
}

it_gives_a_daemon_its_first_minute() {
	loader active running 50
	expect_load_at 113 '*vendor.service has only just started'
}

a_stuck_transition_is_named_and_nothing_is_loaded() {
	echo 1 >"$patches/fix/transition"
	refused '*not loading the module: after 120 s, the livepatch fix is in transition' load
	[[ ! -e $AT_ROOT/loaded ]]
}

a_restart_does_not_wait() {
	mkdir "$modules/affinity_tailor"
	echo 1 >"$patches/fix/transition"
	expect_text output "$(load)" ''
}

after_case
run_cases settled_patches_and_other_modules_delay_nothing it_waits_out_a_run_of_transitions \
	it_waits_for_a_patch_that_is_being_loaded it_waits_for_a_loader_to_finish \
	it_gives_a_daemon_its_first_minute a_stuck_transition_is_named_and_nothing_is_loaded \
	a_restart_does_not_wait
