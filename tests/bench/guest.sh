# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The guest's side of `make bench`. emulated.sh puts its settings on the kernel command line.
# shellcheck disable=SC2154
set -eu

# nginx looks up the user that its workers run as.
echo 'nobody:x:65534:65534::/:/bin/false' >/etc/passwd
echo 'nogroup:x:65534:' >/etc/group

lstopo-no-graphics --no-io --of xml /out/topology.xml
uname -r >/out/kernel
probe "$l2_kib" "$l3_kib" "$threads" "$cores" >/out/expected.json

# shellcheck disable=SC2046
ARMS=$(echo "$arms" | tr , ' ') LOAD_MODULE='insmod /affinity_tailor.ko' \
	CACHE_KIB=$((l3_kib * 4 / (threads * cores))) TUNABLES=$(echo "$tunables" | tr , ' ') \
	TRACE_KIB=1024 SCORE_SECONDS='' unshare -n sh /tests/bench/measure.sh /out "$repeat" $(echo "$rows" | tr , ' ')
