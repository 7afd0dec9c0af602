# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A kernel that the module refuses: the release's newest, with CONFIG_KALLSYMS_ALL taken out of its headers.
# parent: upgrade
# kernel: old
# shellcheck source=tests/system/lib.sh
. ./lib.sh

hook=/etc/kernel/postinst.d/dkms
conf=/usr/src/affinity-tailor-$VERSION/dkms.conf

the_kernel_installs_and_the_reason_is_shown() {
	local parts
	rm "$PREBUILT/$VERSION-$NEW_KERNEL.ko"
	it_steers
	parts=$(apt-get -s install "linux-image-$NEW_KERNEL" "linux-headers-$NEW_KERNEL" |
		awk '$1 == "Inst" { print $2 }')
	grep -vF "${NEW_KERNEL%%-*}" <<<"$parts" | xargs apt-get install -y
	dpkg --unpack /srv/repository/linux-*-"${NEW_KERNEL%%-*}"*.deb
	(cd "/usr/src/linux-headers-$NEW_KERNEL" && sed -i '/CONFIG_KALLSYMS_ALL[= ]/d' \
		.config include/config/auto.conf include/generated/autoconf.h)
	dpkg --configure --pending 2>&1 | tee output
	expect_text "dpkg's complaints" "$(dpkg --audit)" ''
	expect_text output "$(<output)" "*affinity_tailor: *CONFIG_KALLSYMS_ALL*skipping $NEW_KERNEL*"
	refused '*not found*' modinfo -k "$NEW_KERNEL" affinity_tailor
	expect_installed "$VERSION" "$(uname -r)"
	state_is steering
}

a_build_by_hand_fails_with_the_reason() {
	refused '*make.log*' dkms build "affinity-tailor/$VERSION" -k "$NEW_KERNEL"
	grep 'affinity_tailor: .*CONFIG_KALLSYMS_ALL' "/var/lib/dkms/affinity-tailor/$VERSION/build/make.log"
}

the_kernel_hook_tries_once() {
	$hook "$NEW_KERNEL" >output 2>&1
	expect "failed builds" "$(grep -c "skipping $NEW_KERNEL" output)" == 1
}

the_package_configures_beside_it() {
	dpkg-reconfigure affinity-tailor-dkms 2>&1 | tee output
	expect_text output "$(<output)" "*skipping $NEW_KERNEL*stays loaded*"
	expect_installed "$VERSION" "$(uname -r)"
}

# The control: what DKMS does by itself. On Debian 12, even the directive meant for this fails.
a_plain_dkms_conf_would_break_the_upgrade() {
	cp "$conf" dkms.conf
	trap 'cp dkms.conf "$conf"' EXIT
	sed -i '/^AUTOINSTALL=/q' "$conf"
	refused '*failed to install during autoinstall*' $hook "$NEW_KERNEL"
	dpkg --compare-versions "$(dpkg-query -Wf '${Version}' dkms)" lt 3.1 || return 0
	echo BUILD_EXCLUSIVE_CONFIG=CONFIG_KALLSYMS_ALL >>"$conf"
	refused '*BUILD_EXCLUSIVE*failed to install during autoinstall*' $hook "$NEW_KERNEL"
}

require the_kernel_installs_and_the_reason_is_shown
run_cases a_build_by_hand_fails_with_the_reason the_kernel_hook_tries_once \
	a_plain_dkms_conf_would_break_the_upgrade the_package_configures_beside_it
