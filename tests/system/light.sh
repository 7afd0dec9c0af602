# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A few percent of one CPU, in short bursts. The stock scheduler leaves such a task where it is.
mkfifo /dev/shm/light-$$
while :; do
	read -r -t 0.02 <>/dev/shm/light-$$
done
