# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A kernel that the module refuses: Debian's 6.12, with CONFIG_LIVEPATCH taken out of its headers.
# parent: install
# kernel: 6.1
# shellcheck source=tests/system/lib.sh
. ./lib.sh

hook=/etc/kernel/postinst.d/dkms
conf=/usr/src/affinity-tailor-$VERSION/dkms.conf

the_kernel_installs_and_the_reason_is_shown() {
	apt-get install -y pahole libdw1 linux-base
	dpkg --unpack /srv/repository/linux-{image,headers,kbuild}-"${NEW_KERNEL%%-*}"*.deb
	(cd "/usr/src/linux-headers-$NEW_KERNEL" && sed -i '/CONFIG_LIVEPATCH[= ]/d' \
		.config include/config/auto.conf include/generated/autoconf.h)
	dpkg --configure --pending 2>&1 | tee output
	expect_text "dpkg's complaints" "$(dpkg --audit)" ''
	expect_text output "$(<output)" "*affinity_tailor: *CONFIG_LIVEPATCH*skipping $NEW_KERNEL*"
	refused '*not found*' modinfo -k "$NEW_KERNEL" affinity_tailor
	expect_installed "$VERSION" "$(uname -r)"
	state_is steering
}

a_build_by_hand_fails_with_the_reason() {
	refused '*make.log*' dkms build "affinity-tailor/$VERSION" -k "$NEW_KERNEL"
	grep 'affinity_tailor: .*CONFIG_LIVEPATCH' "/var/lib/dkms/affinity-tailor/$VERSION/build/make.log"
}

# The control: what DKMS does by itself, even with the directive that is meant for this.
a_plain_dkms_conf_would_break_the_upgrade() {
	cp "$conf" dkms.conf
	trap 'cp dkms.conf "$conf"' EXIT
	sed -i '/^AUTOINSTALL=/q' "$conf"
	refused '*failed to install during autoinstall*' $hook "$NEW_KERNEL"
	echo BUILD_EXCLUSIVE_CONFIG=CONFIG_LIVEPATCH >>"$conf"
	refused '*BUILD_EXCLUSIVE*failed to install during autoinstall*' $hook "$NEW_KERNEL"
}

require the_kernel_installs_and_the_reason_is_shown
run_cases a_build_by_hand_fails_with_the_reason a_plain_dkms_conf_would_break_the_upgrade
