# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The second kernel, this time as Debian ships it.
# parent: upgrade
# kernel: 6.1
# shellcheck source=tests/system/lib.sh
. ./lib.sh

dkms_rebuilds_for_a_new_kernel() {
	dpkg --purge "linux-headers-$NEW_KERNEL" "linux-image-$NEW_KERNEL"
	apt-get install -y linux-image-6.12-cloud-amd64 linux-headers-6.12-cloud-amd64
	expect_installed "$VERSION.1" "$NEW_KERNEL"
	expect_installed "$VERSION.1" "$(uname -r)"
}

run_cases dkms_rebuilds_for_a_new_kernel
