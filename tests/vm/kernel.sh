#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: kernel.sh NAME[-cloud|-rt][-amd64|-arm64] | DIR
# Unpacks a stock Debian kernel into the cache and prints its directory, which holds vmlinuz,
# build/ (the headers), root/ (the packages' files) and bin/ (its release's compiler). Installing the
# packages would add the kernel to the host's boot menu. A DIR with that layout is passed through.
#
#   debian12, debian13                the series that the release came with
#   debian12-newest, debian13-newest  the newest that it offers, in Debian 13's case as a backport
#
# The architecture is the host's unless named. For another, bin/ has a cross compiler.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

if [[ -e $1/vmlinuz ]]; then
	realpath "$1"
	exit
fi
# 6.1 and 6.12 stand for Debian 12's.
name=${1/#6.12/debian12-newest}
[[ ${name/#6.1/debian12} =~ ^(debian1[23])(-newest)?(-cloud|-rt)?(-(amd64|arm64))?$ ]] ||
	die "unknown kernel '$1'; try debian12, debian13, debian13-newest, debian13-cloud or debian13-arm64"
suite=$(suite_of "${BASH_REMATCH[1]}") newest=${BASH_REMATCH[2]} flavour=${BASH_REMATCH[3]}
arch=${BASH_REMATCH[5]:-$host_arch}

# ABI numbers change with every update. The meta-packages and the signed image follow an update
# later, and until then may name headers that are gone. So take the newest headers with an image.
choose_release() {
	local series='' images release
	[[ $newest ]] || series=$(candidate linux-libc-dev | grep -oE '^[0-9]+\.[0-9]+\.')
	images=$(offered "linux-image-$series")
	for release in $(offered "linux-headers-$series" | sed 's/^linux-headers-//' |
		grep -E "^[0-9].*[0-9]$flavour-$arch\$" | tac); do
		! grep -qxE "linux-image-${release//+/.}(-unsigned)?" <<<"$images" ||
			{ echo "$release" && return; }
	done
	die "$suite offers no kernel for $name"
}

# add_compiler KBUILD-PACKAGE: kbuild's own programs run on the host too, with their release's libraries.
add_compiler() {
	local gcc tree tool prefix
	prefix=$(triplet)
	gcc=$(grep -oP '^CONFIG_CC_VERSION_TEXT="\S*\Kgcc-[0-9]+' "$dir/build/.config")
	tree=$(compiler_tree "$gcc")
	local arch=$host_arch
	unpack "$dir/root" "$@"
	bind_programs "$tree" "$dir"/root/usr/lib/linux-kbuild-*
	mkdir "$dir/bin"
	for tool in "$tree"/usr/bin/{"$prefix"-*,gcc-*,as,ld,nm,objcopy,objdump,readelf,pahole}; do
		[[ ! -e $tool ]] || ln -s "$tool" "$dir/bin/"
	done
}

fetch() {
	local headers=linux-headers-$release image=linux-image-$release parts targets
	offered "$image" | grep -Fx "$image" >/dev/null || image+=-unsigned
	parts=$({ parts_of "$image" && parts_of "$headers"; } | sort -ur)
	mapfile -t targets < <(grep -v ^linux-kbuild <<<"$parts")
	unpack "$dir/root" "${targets[@]}"
	sed -i "s|\([ =]\)/usr/src/|\1$dir/root/usr/src/|" "$dir/root/usr/src/$headers/Makefile"
	[[ -e $dir/root/lib ]] || ln -s usr/lib "$dir/root/lib"
	ln -s "root/usr/src/$headers" "$dir/build"
	ln -sr "$(find "$dir/root" -type f -name 'vmlinuz*' -size +1M -print -quit)" "$dir/vmlinuz"
	add_compiler "$(grep ^linux-kbuild <<<"$parts")"
}

release=$(choose_release)
dir=$cache/linux/$release
cached "$dir" fetch
echo "$dir"
