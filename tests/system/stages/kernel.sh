# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The release's newest kernel: 6.12 on Debian 12, and a backport of Linux 7 on Debian 13.
# parent: upgrade
# kernel: old
# shellcheck source=tests/system/lib.sh
. ./lib.sh

dkms_rebuilds_for_a_new_kernel() {
	apt-get install -y "linux-image-$NEW_KERNEL" "linux-headers-$NEW_KERNEL"
	expect_installed "$VERSION" "$NEW_KERNEL"
	expect_installed "$VERSION" "$(uname -r)"
}

# The next stage looks for them.
settings_are_saved() {
	it_steers
	printf '[module]\nscan-limit = 9\n' >/etc/affinity-tailor.conf.d/site.conf
	atctl set --persist dbus.service 3
	atctl disable --persist
}

run_cases dkms_rebuilds_for_a_new_kernel settings_are_saved
