# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Secure Boot is switched on, and the firmware does not know DKMS's key.
# parent: upgrade
# kernel: old
# firmware: secure
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_module_is_refused() {
	expect_locked_down
	refused '*Key was rejected by service*' modprobe affinity_tailor
	[[ ! -d $SYSFS ]]
}

# It runs the very command that doctor names.
doctor_gives_the_remedy() {
	local remedy
	refused "*secure-boot*is not enrolled*'mokutil --import *'*Enroll MOK*" atctl doctor
	remedy=$(atctl doctor | grep -om1 "mokutil --import [^']*")
	apt-get install -y mokutil
	printf '%s\n' "$MOK_PASSWORD" "$MOK_PASSWORD" | $remedy
	refused '*it is waiting: reboot*' atctl doctor
	# The key manager would wait only ten seconds for the first key.
	mokutil --timeout -1
}

run_cases the_module_is_refused doctor_gives_the_remedy
