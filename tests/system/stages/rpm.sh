# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The RPMs, on Debian. Its rpm knows nothing of what dpkg installed, hence --nodeps.
# parent: full
# kernel: old
# needs: rpms
# shellcheck source=tests/system/lib.sh
. ./lib.sh

next=$VERSION.1

# with_rpms DIR OPTION...: rpm only warns of a scriptlet that failed.
with_rpms() {
	rpm --nodeps "${@:2}" "$1"/affinity-tailor-{dkms,tools}-[0-9]*.rpm 2>&1 | tee output
	((PIPESTATUS[0] == 0))
	expect_text "rpm's warnings" "$(grep -E '^(warning|error):' output)" ''
	rpm --verify --nodeps affinity-tailor-{dkms,tools}
}

# As Fedora's presets have it, the operator starts the service.
the_packages_install() {
	mkdir -p /etc/systemd/system-preset
	echo 'disable *' >/etc/systemd/system-preset/99-default.preset
	with_rpms first --install
	expect_installed "$VERSION" "$(uname -r)"
	[[ ! -d $SYSFS ]]
	refused disabled systemctl is-enabled affinity-tailor
	systemctl enable --now affinity-tailor
	a_service_is_steered
}

an_upgrade_leaves_the_patch_live_and_the_switch_alone() {
	local agent
	agent=$(unit_pid affinity-tailor)
	atctl set dbus.service 3
	atctl disable
	with_rpms next --upgrade
	expect_text output "$(<output)" "*module $VERSION stays loaded*"
	expect_installed "$next" "$(uname -r)"
	expect_text "the old source" "$(find /usr/src /var/lib/dkms -maxdepth 2 -name "*$VERSION")" ''
	expect "the agent's process" "$(unit_pid affinity-tailor)" != "$agent"
	expect_text "the agent" "$("/proc/$(unit_pid affinity-tailor)/exe" --version)" "* $next"
	state_is disabled
	atctl show --json dbus.service | jq -e '.cgroups[0] | .owner == "operator" and .cpus == "3"'
	atctl enable
	systemctl is-enabled affinity-tailor
}

a_checkout_leaves_the_packages_files_alone() {
	refused '*belongs to a package*' ./source.sh check /usr/src
}

erasing_unloads_the_module() {
	state_is steering
	expect_text "rpm's warnings" "$(rpm --erase affinity-tailor-{dkms,tools} 2>&1 |
		grep -E '^(warning|error):')" ''
	expect_text packages "$(rpm --query --all)" ''
}

require the_packages_install
run_cases an_upgrade_leaves_the_patch_live_and_the_switch_alone \
	a_checkout_leaves_the_packages_files_alone erasing_unloads_the_module nothing_is_left
