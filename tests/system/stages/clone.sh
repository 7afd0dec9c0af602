# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A new user with sudo, a clone and docs/install.md.
# parent: base
# kernel: 6.1
# needs: git
# shellcheck source=tests/system/lib.sh
. ./lib.sh

checkout=/home/newcomer/affinity-tailor

as_newcomer() {
	runuser --login newcomer --command "set -e; $*"
}

# follow HEADING: runs the first block of commands under that heading of the manual, as written.
follow() {
	local commands
	commands=$(awk -v heading="## $1" '$0 == heading { found = 1 }
		found && /^```/ { if (inside++) exit; next } inside' $checkout/docs/install.md)
	[[ $commands ]] || fail "docs/install.md has no commands under '$1'"
	as_newcomer "cd $checkout; set -x; $commands"
}

one_command_steers_the_host() {
	chown -R newcomer affinity-tailor.git
	as_newcomer git clone file:///run/stage/affinity-tailor.git
	refused '*run sudo make setup*' as_newcomer make -C $checkout setup
	follow "From a checkout"
	state_is steering
	systemctl is-enabled affinity-tailor
	expect_installed "$VERSION" "$(uname -r)"
	expect_text "root's files in the checkout" "$(find $checkout -user root)" ''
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

require one_command_steers_the_host
run_cases a_service_is_steered one_command_takes_it_off plain_dkms_works_from_the_checkout \
	uninstall_covers_plain_dkms_too
