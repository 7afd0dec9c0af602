# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# This checkout's packages replace the last release's, while the patch is live.
# parent: released
# kernel: old
# needs: debs
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_upgrade_leaves_the_patch_live() {
	local agent released
	it_steers
	agent=$(unit_pid affinity-tailor) released=$(</sys/module/affinity_tailor/version)
	atctl set dbus.service 3
	apt-get install -y ./affinity-tailor-*.deb 2>&1 | tee output
	expect_text "dpkg's complaints" "$(dpkg --audit)" ''
	expect_text output "$(<output)" "*module $released stays loaded*"
	expect_installed "$VERSION" "$(uname -r)"
	expect_text "the old source" "$(find /usr/src /var/lib/dkms -maxdepth 2 -name "*$released")" ''
	expect_text "the loaded module" "$(</sys/module/affinity_tailor/version)" "$released"
	expect "the agent's process" "$(unit_pid affinity-tailor)" != "$agent"
	expect_text "the agent" "$("/proc/$(unit_pid affinity-tailor)/exe" --version)" "* $VERSION"
	atctl show --json dbus.service | jq -e '.cgroups[0] | .owner == "operator" and .cpus == "3"'
}

# An upgrade restarts the unit in the same way.
a_restart_does_not_switch_steering_on() {
	atctl disable
	trap 'atctl enable' EXIT
	systemctl restart affinity-tailor
	expect enabled "$(<$SYSFS/enabled)" == 0
}

the_new_module_takes_over() {
	atctl unload
	systemctl restart affinity-tailor
	it_steers
	expect_text "the loaded module" "$(</sys/module/affinity_tailor/version)" "$VERSION"
}

require the_upgrade_leaves_the_patch_live
run_cases a_service_is_steered a_restart_does_not_switch_steering_on the_new_module_takes_over
