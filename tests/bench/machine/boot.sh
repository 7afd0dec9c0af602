#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: boot.sh BUILD-DIRECTORY small|single|large MISS-CYCLES COUNTS [vm/run.sh OPTION]... SCRIPT
# Boots a simulated machine. It runs at real speed once SCRIPT has called `probe $shape`, which also
# checks it. The plugin appends a line to the file COUNTS for each window that the guest measures.
set -euo pipefail

build=$1 machine=$2 miss=$3 counts=$4
shift 4
case $machine in
small) nodes=1 llcs=4 cores=2 ;;
single) nodes=1 llcs=1 cores=8 ;;
large) nodes=2 llcs=2 cores=8 ;;
*) echo "boot.sh: there is no machine '$machine'; choose from: small single large" >&2 && exit 2 ;;
esac

node_cpus=$((llcs * cores * 2)) node_mib=$((2048 / nodes))
# Without RDRAND, a program that wants random numbers waits for ever.
qemu="-cpu Nehalem,level=0x20,+rdrand -smp $((nodes * node_cpus)),sockets=$nodes,dies=$llcs,cores=$cores,threads=2"
for ((node = 0; node < nodes; node++)); do
	qemu+=" -object memory-backend-ram,id=m$node,size=${node_mib}M"
	qemu+=" -numa node,memdev=m$node,cpus=$((node * node_cpus))-$(((node + 1) * node_cpus - 1))"
done
qemu+=" -plugin $build/bench/machine.so,out=$counts,miss=$miss"
qemu+=",nodes=$nodes,llcs=$llcs,cores=$cores,node-mib=$node_mib"

# Huge pages for the model and for QEMU's tables make the simulation faster.
export GLIBC_TUNABLES=glibc.malloc.hugetlb=1
exec "$(dirname "$0")/../../vm/run.sh" --kernel "${KERNEL:-debian13-newest}" --counted \
	--qemu "$qemu" --append "mitigations=off shape=\"$nodes $llcs $cores $miss\"" \
	--program "$build/bench/probe" "$@"
