#!/bin/busybox sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# PID 1 of a test guest. The script talks on the second serial port; the verdict goes last, on the
# console, so that a guest that dies early cannot pass.
export PATH=/bin
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t cgroup2 cgroup2 /sys/fs/cgroup
mount -t tracefs tracefs /sys/kernel/tracing
mount -t debugfs debugfs /sys/kernel/debug
ip link set lo up
while read -r driver; do
	insmod "$driver"
done </drivers/order

port=/dev/ttyAMA1
[ -e $port ] || port=/dev/ttyS1
exec 3<>$port
stty -opost <&3
verdict=pass
sh /script.sh </dev/null >&3 2>&3 || verdict=fail
stty opost <&3 # waits until the output has drained
[ ! -b /dev/vda ] || { tar -C /out -cf /dev/vda . && sync; } || verdict=fail

echo "<0>guest-verdict: $verdict" >/dev/kmsg
# An orderly reboot marks the CPUs offline one by one, and warns if a task is woken on one meanwhile.
echo b >/proc/sysrq-trigger
