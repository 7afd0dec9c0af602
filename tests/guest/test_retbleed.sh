#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Call depth tracking rewrites the target of every direct call, the module's included.
# This CPU keeps cmpxchg16b: the kernel's stand-in for it answers in a flag that stuffing destroys.
# vm: --machine smp4 --qemu -cpu --qemu Skylake-Client,check=off
# vm: --append spectre_v2=retpoline --append retbleed=stuff
# shellcheck source=tests/guest/lib.sh
. /lib.sh

steers_with_call_depth_tracking() {
	grep -q skl_call_thunk_template /proc/kallsyms || skip "this kernel has no retbleed=stuff"
	expect_text mitigation "$(cat /sys/devices/system/cpu/vulnerabilities/retbleed)" '*Stuffing*'
	load_module
	expect_steering 2 3
	note "$(dmesg | grep -i padding)"
	unload_module
}

run_cases steers_with_call_depth_tracking
