# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Turns a bootstrapped root into a guest's disk. Part of root.sh.

configure() {
	echo 'deb [trusted=yes] file:/srv/repository ./' >"$1/etc/apt/sources.list"
	echo 'APT::Install-Recommends "false";' >"$1/etc/apt/apt.conf.d/no-recommends"
	echo force-unsafe-io >"$1/etc/dpkg/dpkg.cfg.d/unsafe-io"
	echo 'newcomer ALL=(ALL) NOPASSWD: ALL' >"$1/etc/sudoers.d/newcomer"
	echo guest >"$1/etc/hostname"
	echo '127.0.0.1 localhost guest' >"$1/etc/hosts"
	: >"$1/etc/resolv.conf"
	rm -f "$1"/etc/systemd/system/timers.target.wants/* \
		"$1"/etc/systemd/system/*.wants/{containerd,podman,netavark,cni,e2scrub}*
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

fill_disk() {
	mkdir "$1/root"
	tar -C "$1/root" --numeric-owner -xpf "$1/root.tar"
	cp -rT "$2" "$1/root/srv/repository"
	configure "$1/root"
	truncate -s 9G "$1/root.img"
	printf 'label: dos\nlabel-id: 0xaff17a11\nstart=1MiB\n' | sfdisk -q "$1/root.img"
	mke2fs -q -F -t ext4 -E offset=$((1 << 20)) -d "$1/root" "$1/root.img" 8G
	rm -rf "$1/root" "$1/root.tar"
}

# make_disk DIR REPOSITORY: from DIR/root.tar to DIR/root.img. Under fakeroot, so that the files
# keep their owners whoever builds the image.
make_disk() {
	fakeroot bash -ec "$(declare -f fill_disk configure)"'; fill_disk "$@"' - "$@"
}
