# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Boots the second kernel, and takes the packages off while the patch is live.
# parent: kernel
# kernel: new
# shellcheck source=tests/system/lib.sh
. ./lib.sh

saved_settings_outlast_the_reboot() {
	trap 'rm /etc/affinity-tailor.conf.d/site.conf; atctl enable --persist' EXIT
	wait_for 180 systemctl is-active --quiet affinity-tailor
	expect enabled "$(<$SYSFS/enabled)" == 0
	expect scan_limit "$(<$SYSFS/scan_limit)" == 9
	wait_for 60 agents_mask "$(unit_pid dbus)"
	expect_text mask "$(agents_mask "$(unit_pid dbus)")" 3
}

the_new_kernel_boots_steered() {
	expect_text kernel "$(uname -r)" "$NEW_KERNEL"
	a_service_is_steered
}

the_packages_purge() {
	state_is steering
	apt-get purge -y affinity-tailor-dkms
}

run_cases saved_settings_outlast_the_reboot the_new_kernel_boots_steered the_packages_purge \
	nothing_is_left
