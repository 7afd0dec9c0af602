# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The operator confirms DKMS's key at the console, and the host boots with Secure Boot still on.
# parent: secure
# kernel: old
# firmware: enrolling
# shellcheck source=tests/system/lib.sh
. ./lib.sh

it_steers_under_lockdown() {
	expect_locked_down
	a_service_is_steered
}

doctor_is_content() {
	atctl doctor | tee output
	expect_text doctor "$(<output)" '*secure-boot*mok.pub is enrolled*'
	atctl doctor >/dev/null
}

run_cases it_steers_under_lockdown doctor_is_content
