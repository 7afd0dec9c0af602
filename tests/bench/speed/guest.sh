# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Sets a guest up for the scripts of this folder, and runs one. boot.sh puts its command line, and any
# other settings, on the kernel's.
# shellcheck disable=SC2154,SC2086
set -eu

# nginx and PostgreSQL look up the user that they run as.
echo 'nobody:x:65534:65534::/:/bin/false' >/etc/passwd
echo 'nogroup:x:65534:' >/etc/group

probe $shape >/out/checks.json
uname -r >/out/kernel

# CPUID does not tell the model's cache sizes.
export CACHE_KIB=8192 DATA=/data IN_RUNS=1 LOAD_MODULE='insmod /affinity_tailor.ko' \
	MISS="${shape##* }" STOPWATCH=/bin/stopwatch.so STRETCH=1
unshare -n sh $command
