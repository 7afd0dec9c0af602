#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: suite=bookworm|trixie root.sh KIND
# Builds a Debian root file system into the cache, and prints its directory. The kinds:
#   minimal     root.img with systemd, the old kernel, sudo, git and make, and no compiler;
#               repository/, the packages that a guest may install, also at /srv/repository in it;
#               old/ and new/, the vmlinuz and release of the suite's first and newest kernels
#   full        root.img that also has the old kernel's headers, DKMS, rpm, Podman and containerd
#   builder     root.tar, with both kernels' headers, in which to compile and to build the packages
#   container   root.tar, to stand in for the registry's image
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"
# shellcheck source=tests/system/disk.sh
. "$top/tests/system/disk.sh"
PATH=$PATH:/usr/sbin:/sbin

# The cloud flavour is a quarter of the size, and finds an NVMe root without an initramfs.
# Meta-packages and signed images follow an upload later, so take the newest that has both parts.
# newest_kernel [SERIES]
newest_kernel() {
	offered "linux-headers-${1-}" | sed -n 's/^linux-headers-\([0-9].*-cloud-amd64\)$/\1/p' |
		grep -Fxf <(offered "linux-image-${1-}" | sed 's/^linux-image-//') | tail -n 1
}

# DKMS runs depmod, which unpacks every module of the kernel. So a guest has only those that it uses.
dpkg_options() {
	printf 'path-exclude=%s\n' '*/lib/modules/*/kernel/*.ko*' '/usr/share/locale/*'
	printf 'path-include=*/lib/modules/*/%s.ko*\n' overlay efivarfs 'virtio*' '*failover' veth dimlib
}

# bootstrap PACKAGES [OPTION]...: in namespaces of its own, and with no service started.
bootstrap() {
	echo "Building a root of $suite in $dir"
	apt_sources | mmdebstrap --quiet --mode=unshare --variant=apt --dpkgopt="$(dpkg_options)" \
		${1:+--include="$1"} "${@:2}" "$suite" "$dir/root.tar" -
}

# extract_kernel NAME RELEASE: Linux 7 has its image in a package of its own.
extract_kernel() {
	local package
	package=$(depends "linux-image-$2" '^linux-binary-')
	unpack "$dir/$1/files" "${package:-linux-image-$2}"
	find "$dir/$1/files" -type f -name 'vmlinuz*' -size +1M -exec mv {} "$dir/$1/vmlinuz" \;
	rm -r "$dir/$1/files"
	echo "$2" >"$dir/$1/release"
}

# Under emulation, xz would take most of an installation's time.
decompress_package() {
	local parts
	parts=$(mktemp -d)
	ar x --output "$parts" "$1" debian-binary
	dpkg-deb --ctrl-tarfile "$1" >"$parts/control.tar"
	dpkg-deb --fsys-tarfile "$1" >"$parts/data.tar"
	rm "$1"
	ar rcS "$1" "$parts"/{debian-binary,control.tar,data.tar}
	rm -r "$parts"
}

# The manual names the usual flavour's meta-package. Here that name stands for the guest's headers.
add_meta_package() {
	install -dm755 "$dir/meta/DEBIAN"
	printf '%s\n' 'Package: linux-headers-amd64' 'Version: 1' 'Architecture: all' \
		"Depends: linux-headers-$old" 'Maintainer: none' 'Description: stand-in' \
		>"$dir/meta/DEBIAN/control"
	dpkg-deb --root-owner-group --build "$dir/meta" "$dir/repository"
}

# shellcheck disable=SC2016 # mmdebstrap gives its hooks the root as $1
build_minimal() {
	local package
	bootstrap "$minimal" \
		--customize-hook='mkdir -p "$1/srv/repository/partial"' \
		--customize-hook='chroot "$1" apt-get -qq install --download-only \
			--no-install-recommends -o Dir::Cache::Archives=/srv/repository '"$offers $base"
	tar -C "$dir" --strip-components=2 --no-same-owner -xf "$dir/root.tar" ./srv/repository
	for package in "$dir"/repository/*.deb; do
		decompress_package "$package"
	done
	add_meta_package
	(cd "$dir/repository" && dpkg-scanpackages . >Packages)
	make_disk "$dir" "$dir/repository"
	extract_kernel old "$old"
	extract_kernel new "$new"
}

build_full() {
	local from
	from=$("$0" minimal)
	bootstrap "$minimal linux-headers-$old dkms gcc openssl rpm podman crun catatonit containerd
		runc containernetworking-plugins libhwloc15 libinih1 libjson-c5 libmnl0 libncursesw6 libpfm4"
	make_disk "$dir" "$from/repository"
}

build_builder() {
	bootstrap "$("$top/tests/packages.sh" --list deb rpmbuild | xargs) lintian ccache tiny-initramfs
		linux-headers-$old linux-headers-$new $base"
}

build_container() {
	bootstrap ''
}

export suite
old=$(newest_kernel "$(candidate linux-libc-dev | grep -oE '^[0-9]+\.[0-9]+\.')")
new=$(newest_kernel)
# A backported kernel needs the backport of this.
base=linux-base=$(run_apt apt-cache madison linux-base | awk 'NR == 1 { print $3 }')
minimal="systemd-sysv udev dbus kmod sudo procps git make jq busybox-static tiny-initramfs"
minimal+=" ccache linux-image-$old"
offers="dkms openssl mokutil linux-image-$new linux-headers-$new linux-headers-$old"
offers+=" $("$top/tests/packages.sh" --list build | xargs)"

recipe=$(cat "$0" "$top/tests/system/disk.sh" && echo "$minimal $offers")
dir=$cache/system/$suite-$(sha256sum <<<"$recipe" | cut -c-12)/$1
cached "$dir" "build_$1"
echo "$dir"
