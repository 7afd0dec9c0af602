# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# What the stages share, on top of the guest tests' own library. They run as root in /run/stage.
# shellcheck source=tests/guest/lib.sh
. ./guest-lib.sh
# shellcheck source=tests/system/cases.sh
. ./cases.sh

export DEBIAN_FRONTEND=noninteractive HOME=/root
PREBUILT=/var/cache/prebuilt
OVERRIDE=/etc/dkms/affinity-tailor.conf

# Emulated, one build of the module takes a quarter of an hour. So DKMS does all but run the compiler,
# for each version and kernel that $PREBUILT has.
use_prebuilt_modules() {
	mkdir -p /etc/dkms
	cp -r prebuilt /var/cache/
	cat >$OVERRIDE <<-EOF
		ko=$PREBUILT/\$module_version-\$kernelver.ko
		[[ ! -e \$ko ]] || MAKE[0]="cp \$ko affinity_tailor.ko"
	EOF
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

# time_inside PID MASK: starts a light task in that process's cgroup, outside the mask, and prints the
# percentage of its time that it then ran inside. The stock scheduler moves such a task about within an
# LLC, so it starts in the one of the two that the mask does not begin in.
time_inside() {
	local home away cgroup end='head'
	((${2%%[-,]*} >= 2)) || end='tail'
	home=$(cpus_in "$2") cgroup=$(sed -n 's/^0:://p' "/proc/$1/cgroup")
	away=$(cpus_in "$(awk '$1 == "Cpus_allowed_list:" { print $2 }' "/proc/$1/status")" |
		grep -vxF "$home" | "$end" -n 1)
	[[ $away ]] || fail "the mask of $1 is all that it may use"
	in_cgroup "$cgroup" ./load -b 300 -s 20000 -S "$away" -w 0.5 -d 3 | awk -v home=" ${home//$'\n'/ } " '
		$1 == "cpu" { total += $3; if (index(home, " " $2 " ")) inside += $3 }
		END { printf "%d\n", 100 * inside / total }'
}

# residency PID: the agent may move the mask meanwhile, and such a round was judged by the wrong one.
residency() {
	local mask inside
	for _ in {1..10}; do
		wait_for 30 agents_mask "$1" >/dev/null
		mask=$(agents_mask "$1") && inside=$(time_inside "$1" "$mask") || return
		[[ $(agents_mask "$1") != "$mask" ]] || { echo "$inside" && return; }
	done
	fail "the mask of $1 keeps moving"
}

expect_steered() {
	wait_for 120 agents_mask "$2"
	expect "$1, percent of its time inside its mask" "$(residency "$2")" '>=' 75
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
	commands=$(commands_under $CHECKOUT/docs/install.md "$1")
	as_newcomer "cd $CHECKOUT; set -x; $commands"
}

expect_installed() {
	expect_text "DKMS on $2" "$(dkms status -k "$2" affinity-tailor)" \
		"affinity-tailor/$1, $2, x86_64: installed"
	expect_text "the module of $2" "$(modinfo -k "$2" -F version affinity_tailor)" "$1"
}

nothing_is_left() {
	expect_text files "$(find / /run -xdev -regex $OVERRIDE'\|/home\|/run/stage\|/run/systemd' -prune -o \
		\( -name '*affinity?tailor*' -o -name 'atctl*' \) -print)" ''
	expect_text "module lists" "$(grep -l affinity_tailor /proc/modules /lib/modules/*/modules.dep)" ''
	expect_text "in sysfs" "$(find /sys/kernel /sys/module -maxdepth 2 -name affinity_tailor)" ''
	expect_text units "$(systemctl list-units --all --no-legend 'affinity*')" ''
	expect_text processes "$(pgrep affinity-tailor)" ''
	expect_text users "$(getent passwd affinity-tailor)" ''
	expect_text DKMS "$(dkms status)" ''
}

[[ ! -d prebuilt ]] || use_prebuilt_modules
