# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The next release's packages, while the patch is live and the newest kernel is unsupported.
# parent: unsupported
# kernel: 6.1
# needs: next
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_upgrade_leaves_the_patch_live() {
	local agent
	wait_for 120 state_is steering
	agent=$(unit_pid affinity-tailor)
	atctl set dbus.service 3
	apt-get install -y ./affinity-tailor-*.deb 2>&1 | tee output
	expect_text "dpkg's complaints" "$(dpkg --audit)" ''
	expect_text output "$(<output)" "*skipping $NEW_KERNEL*module $VERSION stays loaded*"
	expect_installed "$VERSION.1" "$(uname -r)"
	expect_text "the old source" "$(find /usr/src /var/lib/dkms -maxdepth 2 -name "*$VERSION")" ''
	expect_text "the loaded module" "$(</sys/module/affinity_tailor/version)" "$VERSION"
	expect "the agent's process" "$(unit_pid affinity-tailor)" != "$agent"
	expect_text "the agent" "$("/proc/$(unit_pid affinity-tailor)/exe" --version)" "* $VERSION.1"
	atctl show --json dbus.service | jq -e '.cgroups[0] | .owner == "operator" and .cpus == "3"'
}

the_kernel_hook_still_skips_once() {
	/etc/kernel/postinst.d/dkms "$NEW_KERNEL" >output 2>&1
	expect "failed builds" "$(grep -c "skipping $NEW_KERNEL" output)" == 1
}

the_new_module_takes_over() {
	atctl unload
	systemctl restart affinity-tailor
	wait_for 120 state_is steering
	expect_text "the loaded module" "$(</sys/module/affinity_tailor/version)" "$VERSION.1"
}

require the_upgrade_leaves_the_patch_live
run_cases a_service_is_steered the_kernel_hook_still_skips_once the_new_module_takes_over
