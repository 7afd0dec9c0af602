# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Debian's own DKMS and compiler build the module here. The LLCs are CPUs 0-1 and 2-3.
# vm: --machine tiny --no-module --qemu -m --qemu 4G --timeout 5400
# vm: --file packaging/module.sh:/module.sh
# shellcheck source=tests/guest/lib.sh
. /lib.sh

# Without a path, busybox would run its own applet of that name.
in_debian() {
	PATH=/usr/sbin:/usr/bin /bin/chroot /debian "$@"
}

dkms_builds_a_module_that_steers() {
	local version
	version=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' /source/dkms.conf)
	mv /source "/debian/usr/src/affinity-tailor-$version"
	in_debian /bin/sh -s install "$version" </module.sh
	expect_text status "$(in_debian dkms status)" "affinity-tailor/$version, $(uname -r), aarch64: installed"
	in_debian /usr/sbin/modprobe affinity_tailor
	wait_for 60 state_is steering
	expect_steering 2 3
	in_debian /bin/sh -s unload </module.sh
	[ ! -e $SYSFS ] || fail 'the module is still loaded'
}

mkdir /debian
tar -C /debian -xf /root.tar
rm /root.tar
# The kernel's own package would bring this, and DKMS runs depmod only where it exists.
touch "/debian/lib/modules/$(uname -r)/modules.dep"
ln -s /proc/self/fd /dev/fd
for dir in dev proc sys; do
	mount -o bind /$dir /debian/$dir
done
run_cases dkms_builds_a_module_that_steers
