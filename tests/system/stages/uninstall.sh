# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The same user after a reboot: takes it off again, and tries DKMS by hand.
# parent: clone
# kernel: old
# needs: git
# shellcheck source=tests/system/lib.sh
. ./lib.sh

it_starts_at_boot() {
	it_steers
}

one_command_takes_it_off() {
	follow Removing
	nothing_is_left
}

plain_dkms_works_from_the_checkout() {
	follow "With DKMS alone"
	expect_installed "$VERSION" "$(uname -r)"
	wait_for 120 state_is steering
}

uninstall_covers_plain_dkms_too() {
	one_command_takes_it_off
}

chown -R newcomer affinity-tailor.git
as_newcomer git -C $CHECKOUT pull --rebase origin HEAD || exit
run_cases it_starts_at_boot one_command_takes_it_off plain_dkms_works_from_the_checkout \
	uninstall_covers_plain_dkms_too
