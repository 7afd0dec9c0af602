# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Changes to tests/guest/lib.sh, for cases that run on a whole system.

# Here the cgroups are systemd's, and each case builds on the one before.
remove_cgroups() {
	:
}

# Every case after a failed one would only wait for its time-outs.
require() {
	local status
	# Not on the left of ||, which would turn set -e off inside the cases.
	run_cases "$@"
	status=$?
	((status == 0)) || exit $status
}

# What is polled here is costly.
nap() {
	sleep 1
}

# commands_under PAGE HEADING [N]: the Nth block of commands after that heading, by default the first.
commands_under() {
	awk -v heading="## $2" -v n="${3:-1}" '$0 == heading { found = 1 }
		found && /^```/ { fences++; next } fences == 2 * n - 1' "$1" | grep . ||
		fail "$1 has no commands under '$2'"
}
