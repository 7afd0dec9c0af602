# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# What the stages share, on top of the guest tests' own library. They run as root in /run/stage.
# shellcheck source=tests/guest/lib.sh
. ./guest-lib.sh

export DEBIAN_FRONTEND=noninteractive HOME=/root

# Here the cgroups are systemd's, and each case builds on the one before.
remove_cgroups() {
	:
}

# Every case after a failed one would only wait for its time-outs.
require() {
	local status
	# Not on the left of ||, which would turn set -e off inside the cases.
	run_cases "$@"
	status=$?
	((status == 0)) || exit $status
}

unit_pid() {
	systemctl show --property MainPID --value "$1"
}

agents_mask() {
	atctl show --json "pid:$1" | jq -er '.cgroups[0] | select(.owner == "agent") | .cpus'
}

# cpus_in LIST: "0-1,3" as "0 1 3", one to a line.
cpus_in() {
	local range
	for range in ${1//,/ }; do
		seq "${range%-*}" "${range#*-}"
	done
}

runs_on() {
	local stat
	read -ra stat <"/proc/$1/stat"
	grep -qx "${stat[38]}" <<<"$2"
}

# looks_inside PID MASK: puts the task outside the mask, lets go, and asks the kernel four times where
# it runs. Prints how many looks found it inside.
looks_inside() {
	local home away inside=0
	home=$(cpus_in "$2")
	mapfile -t away < <(cpus_in 0-3 | grep -vxF "$home")
	((${#away[@]})) || fail "the mask of $1 is the whole machine"
	# An observer inside the mask would itself make the task spill.
	taskset -pc "${away[0]}" $BASHPID >/dev/null
	taskset -pc "${away[-1]}" "$1" >/dev/null
	wait_for 30 runs_on "$1" "${away[-1]}"
	taskset -pc 0-3 "$1" >/dev/null
	for _ in 1 2 3 4; do
		sleep 0.5
		! runs_on "$1" "$home" || inside=$((inside + 1))
	done
	echo $inside
}

# residency PID: the percentage of twenty looks that found the task inside its mask. The agent may
# move the mask meanwhile, and such a round was judged by the wrong one.
residency() {
	local mask looks inside=0 rounds=0
	for _ in {1..15}; do
		wait_for 30 agents_mask "$1" >/dev/null
		mask=$(agents_mask "$1") && looks=$(looks_inside "$1" "$mask") || return
		[[ $(agents_mask "$1") == "$mask" ]] || continue
		inside=$((inside + looks))
		((++rounds < 5)) || { echo $((inside * 5)) && return; }
	done
	fail "the mask of $1 keeps moving"
}

expect_steered() {
	wait_for 120 agents_mask "$2"
	expect "$1, percent of looks inside its mask" "$(residency "$2")" '>=' 75
}

# The boot does not wait for the unit.
it_steers() {
	wait_for 180 systemctl is-active --quiet affinity-tailor
	wait_for 120 state_is steering
}

a_service_is_steered() {
	local pid
	it_steers
	systemd-run --unit light /usr/bin/busybox sh /run/stage/light.sh
	pid=$(unit_pid light)
	expect_steered light.service "$pid"
	systemctl stop light
}

expect_locked_down() {
	expect_text lockdown "$(</sys/kernel/security/lockdown)" '*\[integrity\]*'
	expect_text "the kernel's log" "$(dmesg)" '*Secure boot enabled*'
}

CHECKOUT=/home/newcomer/affinity-tailor

as_newcomer() {
	runuser --login newcomer --command "set -e; $*"
}

# follow HEADING: runs the first block of commands under that heading of the manual, as written.
follow() {
	local commands
	commands=$(awk -v heading="## $1" '$0 == heading { found = 1 }
		found && /^```/ { if (inside++) exit; next } inside' $CHECKOUT/docs/install.md)
	[[ $commands ]] || fail "docs/install.md has no commands under '$1'"
	as_newcomer "cd $CHECKOUT; set -x; $commands"
}

expect_installed() {
	expect_text "DKMS on $2" "$(dkms status -k "$2" affinity-tailor)" \
		"affinity-tailor/$1, $2, x86_64: installed"
	expect_text "the module of $2" "$(modinfo -k "$2" -F version affinity_tailor)" "$1"
}

nothing_is_left() {
	expect_text files "$(find / /run -xdev -regex '/home\|/run/stage\|/run/systemd' -prune -o \
		\( -name '*affinity?tailor*' -o -name 'atctl*' \) -print)" ''
	expect_text "module lists" "$(grep -l affinity_tailor /proc/modules /lib/modules/*/modules.dep)" ''
	expect_text "in sysfs" "$(find /sys/kernel /sys/module -maxdepth 2 -name affinity_tailor)" ''
	expect_text units "$(systemctl list-units --all --no-legend 'affinity*')" ''
	expect_text processes "$(pgrep affinity-tailor)" ''
	expect_text users "$(getent passwd affinity-tailor)" ''
	expect_text DKMS "$(dkms status)" ''
}
