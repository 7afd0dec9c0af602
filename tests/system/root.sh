#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Builds a Debian root file system from this machine's apt sources into the cache, and prints its
# directory, which holds:
#   root.img         systemd, Podman and a compiler; no kernel and no DKMS, which the guest installs
#   repository/      the packages that the guest may install, also at /srv/repository inside it
#   6.1/, 6.12/      each kernel's vmlinuz and release
#   container.tar    a minimal Debian, to stand in for the registry's image
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"
PATH=$PATH:/usr/sbin:/sbin

installed=(systemd-sysv udev dbus kmod sudo procps git jq podman crun catatonit gcc make libc6-dev
	dpkg-dev openssl busybox-static tiny-initramfs)
# The cloud flavour is a quarter of the size, and finds an NVMe root without an initramfs.
declare -A images=([6.1]=linux-image-cloud-amd64 [6.12]=linux-image-6.12-cloud-amd64)
read -ra build_packages -d '' < <("$top/tests/packages.sh" --list build) || true
offered=(dkms mokutil "${images[@]}" "${images[@]/image/headers}" "${build_packages[@]}")

sources() {
	# shellcheck disable=SC2016
	apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' \
		'Origin: Debian' 'Created-By: Packages' | sort -u
}

# bootstrap TAR [OPTION]...: in namespaces of its own, and with no service started.
bootstrap() {
	sources | mmdebstrap --quiet --mode=unshare --variant=apt "${@:2}" bookworm "$1" -
}

# shellcheck disable=SC2016
bootstrap_guest() {
	bootstrap "$dir/root.tar" --include="${installed[*]}" \
		--customize-hook='mkdir -p "$1/srv/repository/partial"' \
		--customize-hook='chroot "$1" apt-get -qq install --download-only \
			--no-install-recommends -o Dir::Cache::Archives=/srv/repository '"${offered[*]}" \
		--customize-hook='chroot "$1" sh -c "cd /srv/repository && dpkg-scanpackages . >Packages"' \
		--customize-hook='chroot "$1" useradd --create-home --shell /bin/bash newcomer'
	tar -C "$dir" --strip-components=2 --no-same-owner -xf "$dir/root.tar" ./srv/repository
}

configure() {
	echo 'deb [trusted=yes] file:/srv/repository ./' >"$1/etc/apt/sources.list"
	echo 'APT::Install-Recommends "false";' >"$1/etc/apt/apt.conf.d/no-recommends"
	echo force-unsafe-io >"$1/etc/dpkg/dpkg.cfg.d/unsafe-io"
	echo 'newcomer ALL=(ALL) NOPASSWD: ALL' >"$1/etc/sudoers.d/newcomer"
	echo guest >"$1/etc/hostname"
	echo '127.0.0.1 localhost guest' >"$1/etc/hosts"
	: >"$1/etc/resolv.conf"
	rm -f "$1"/etc/systemd/system/timers.target.wants/*
	# The second disk is an archive of what one stage needs, and its run.sh is the stage.
	cat >"$1/etc/systemd/system/stage.service" <<-EOF
		[Unit]
		After=multi-user.target
		SuccessAction=poweroff
		FailureAction=poweroff
		[Service]
		RuntimeDirectory=stage
		WorkingDirectory=/run/stage
		ExecStartPre=udevadm settle
		ExecStart=sh -c 'tar -xf /dev/disk/by-id/nvme-*_stage && exec bash run.sh'
	EOF
	ln -s ../stage.service "$1/etc/systemd/system/multi-user.target.wants/"
}

# Runs under fakeroot, so that the files keep their owners whoever builds the image.
make_disk() {
	mkdir "$1/root"
	tar -C "$1/root" --numeric-owner -xpf "$1/root.tar"
	configure "$1/root"
	truncate -s 9G "$1/root.img"
	printf 'label: dos\nlabel-id: 0xaff17a11\nstart=1MiB\n' | sfdisk -q "$1/root.img"
	mke2fs -q -F -t ext4 -E offset=$((1 << 20)) -d "$1/root" "$1/root.img" 8G
	rm -rf "$1/root" "$1/root.tar"
}

extract_kernel() {
	local package
	package=$(dpkg-deb -f "$dir/repository/${images[$1]}"_*.deb Depends)
	package=${package%% *}
	mkdir "$dir/$1"
	echo "${package#linux-image-}" >"$dir/$1/release"
	dpkg-deb --fsys-tarfile "$dir/repository/$package"_*.deb |
		tar -xO --wildcards './boot/vmlinuz-*' >"$dir/$1/vmlinuz"
}

build() {
	echo "Building a Debian guest in $dir"
	bootstrap_guest
	# shellcheck disable=SC2016
	fakeroot bash -ec "$(declare -f make_disk configure)"'; make_disk "$1"' - "$dir"
	extract_kernel 6.1
	extract_kernel 6.12
	bootstrap "$dir/container.tar"
}

recipe=$(cat "$0" && echo "${build_packages[*]}" && candidate "${images[6.1]}" &&
	candidate "${images[6.12]}")
dir=$cache/system/$(sha256sum <<<"$recipe" | cut -c-12)
cached "$dir" build
echo "$dir"
