# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Boots the second kernel, and takes the packages off while the patch is live.
# parent: kernel
# kernel: new
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_new_kernel_boots_steered() {
	expect_text kernel "$(uname -r)" "$NEW_KERNEL"
	a_service_is_steered
}

the_packages_purge() {
	state_is steering
	atctl set --persist dbus.service 3
	apt-get purge -y affinity-tailor-dkms
}

run_cases the_new_kernel_boots_steered the_packages_purge nothing_is_left
