#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: kernel.sh 6.1|6.12[-cloud|-rt] | DIR
# Unpacks a stock Debian kernel into the cache and prints its directory, which holds vmlinuz,
# build/ (the headers) and root/ (the packages' files). Installing the packages would add the
# kernel to the host's boot menu. A DIR with that layout is passed through.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

if [[ -e $1/vmlinuz ]]; then
	realpath "$1"
	exit
fi
[[ $1 =~ ^6\.(1|12)(-cloud|-rt)?$ ]] || die "unknown kernel '$1'; try 6.1, 6.12 or 6.12-cloud"

# ABI numbers change with every update, so ask the meta-package. 6.1 is the unnumbered default.
meta=linux-headers-$1-amd64
[[ ${BASH_REMATCH[1]} == 12 ]] || meta=linux-headers${BASH_REMATCH[2]}-amd64
headers=$(depends "$meta" '^linux-headers')
release=${headers#linux-headers-}
dir=$cache/kernels/$release

fetch() {
	local parts
	mapfile -t parts < <(depends "$headers" '^linux-(headers|kbuild)')
	unpack "$dir/root" "linux-image-$release" "$headers" "${parts[@]}"
	sed -i "s| /usr/src/| $dir/root/usr/src/|" "$dir/root/usr/src/$headers/Makefile"
	[[ -e $dir/root/lib ]] || ln -s usr/lib "$dir/root/lib"
	ln -s "root/usr/src/$headers" "$dir/build"
	ln -s "root/boot/vmlinuz-$release" "$dir/vmlinuz"
	PATH=$PATH:/sbin depmod -b "$dir/root" "$release"
}

cached "$dir" fetch
echo "$dir"
