# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The agent in a virtual machine that has a socket for each CPU, where no two CPUs share a cache.
# vm: --machine smp8 --qemu -smp --qemu 8,sockets=8,cores=1,threads=1
# vm: --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

it_says_so_and_sets_no_mask() {
	service a.service -t 3 -b 2000 -s 10000
	service b.service -t 3 -b 2000 -s 10000
	start_agent --interval-ms 500
	wait_for 30 logged 'there will be no masks'
	nap 3
	entry_count_is 0
	expect 'times it said so' "$(grep -c 'there will be no masks' $LOG)" == 1
	expect 'masks ever set' "$(grep -c -e '->' $LOG)" == 0
}

load_module
run_cases it_says_so_and_sets_no_mask
