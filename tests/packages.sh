#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: packages.sh GROUP|PACKAGE...  or  packages.sh --list GROUP  or  packages.sh --update
# Installs whichever of these Debian packages are missing. None of them brings in a kernel.
set -euo pipefail

declare -A groups=(
	[build]="gcc make libc6-dev pkg-config libmnl-dev libhwloc-dev libjson-c-dev libinih-dev
		libsystemd-dev libncurses-dev libpfm4-dev libmicrohttpd-dev libzstd-dev zlib1g-dev scdoc"
	[vm]="busybox-static cpio kmod xz-utils zstd binutils jq rsync patchelf debian-archive-keyring"
	[kernel]="bc bison flex libelf-dev libssl-dev pahole perl python3 xz-utils"
	[lint]="clang-format clang-tidy shellcheck sparse git"
	[unit]="libcmocka-dev groff-base curl systemd procps clang libclang-rt-dev hwloc-nox"
	[deb]="build debhelper dpkg-dev build-essential fakeroot"
	[rpmbuild]="build rpm rpmlint"
	[system]="vm mmdebstrap buildah qemu-utils e2fsprogs fdisk mtools fakeroot dpkg-dev git"
	[test]="vm kernel lint unit"
)

expand() {
	local name members
	for name; do
		if [[ -v groups[$name] ]]; then
			read -ra members -d '' <<<"${groups[$name]}" || true
			expand "${members[@]}"
		else
			echo "$name"
		fi
	done
}

[[ $1 != --list ]] || { expand "${@:2}" && exit; }

as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
apt=("${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=600)

update() {
	"${apt[@]}" update >&2 || echo "Some package lists are out of date; going on" >&2
}

if [[ $1 == --update ]]; then
	update
	exit
fi

missing=()
for package in $(expand "$@" | sort -u); do
	[[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
		missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}" >&2
update
"${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
