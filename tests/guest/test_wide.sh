#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# More CPUs than one word holds. Booting all 72 takes long under emulation, so most stay offline.
# vm: --machine wide72 --append maxcpus=2
# shellcheck source=tests/guest/lib.sh
. /lib.sh

mask_above_the_first_word() {
	expect_steering 70 71
}

mask_across_words() {
	prefer across 63-64
	start across -t 2 -S 0-1 -w 0.7 -d 1
	wait
	expect "share of CPU 63" "$(share /tmp/across 63)" '>=' 0.45
	expect "share of CPU 64" "$(share /tmp/across 64)" '>=' 0.45
	expect_text mask "$(shown across cpus)" 63-64
}

load_module
for cpu in 63 64 70 71; do
	echo 1 >/sys/devices/system/cpu/cpu$cpu/online
done
run_cases mask_above_the_first_word mask_across_words
