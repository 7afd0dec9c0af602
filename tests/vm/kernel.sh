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

# ABI numbers change with every update. The meta-packages and the signed image follow an update
# later, and until then may name headers that are gone. So start from the newest headers.
series=6.${BASH_REMATCH[1]} flavour=${BASH_REMATCH[2]}
headers=$(offered "linux-headers-$series." | grep -E "[0-9]$flavour-amd64\$" | tail -n 1) ||
	die "apt offers no headers for $1"
release=${headers#linux-headers-}
dir=$cache/kernels/$release

fetch() {
	local parts image=linux-image-$release
	offered "linux-image-$series." | grep -Fx "$image" >/dev/null || image+=-unsigned
	mapfile -t parts < <(depends "$headers" '^linux-(headers|kbuild)')
	unpack "$dir/root" "$image" "$headers" "${parts[@]}"
	sed -i "s| /usr/src/| $dir/root/usr/src/|" "$dir/root/usr/src/$headers/Makefile"
	[[ -e $dir/root/lib ]] || ln -s usr/lib "$dir/root/lib"
	ln -s "root/usr/src/$headers" "$dir/build"
	ln -s "root/boot/vmlinuz-$release" "$dir/vmlinuz"
	PATH=$PATH:/sbin depmod -b "$dir/root" "$release"
}

cached "$dir" fetch
echo "$dir"
