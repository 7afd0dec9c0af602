#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: root.sh KERNEL
# Prints the path of a tar file of Debian 13 for arm64, with DKMS and that kernel's headers. Its
# packages are unpacked and not configured, as that would take long under emulation.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../../vm/common.sh"

kernel=$("$top/tests/vm/kernel.sh" "$1")
release=${kernel##*/} suite=trixie arch=arm64
dir=$cache/roots/dkms-$release

fill() {
	local headers
	mapfile -t headers < <(parts_of "linux-headers-$release" | sort -u)
	unpack_with_dependencies "$dir/tree" base-files bash coreutils dash diffutils dkms findutils gcc grep \
		gzip libelf1t64 mawk openssl pahole sed tar util-linux
	unpack "$dir/tree" "${headers[@]}"
	ln -s mawk "$dir/tree/usr/bin/awk"
	tar -C "$dir/tree" --exclude=./usr/share/{doc,locale,man} -cf "$dir/root.tar" .
	rm -r "$dir/tree"
}

cached "$dir" fill
echo "$dir/root.tar"
