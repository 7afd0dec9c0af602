#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: host.sh VERSION
# Checks of `make install` that need no guest. Everything is staged in a temporary directory.
set -u
# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh

version=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
stage="$scratch/with space"
source=$stage/usr/src/affinity-tailor-$version
unset MAKEFLAGS MAKELEVEL

# The host's cgroups are not the test's to remove.
remove_cgroups() {
	:
}

after_case() {
	rm -rf "${scratch:?}"/*
}

staged() {
	make -s DESTDIR="$stage" "$@"
}

install_honours_the_prefix() {
	local file
	(umask 077 && staged install PREFIX=/opt/at)
	for file in bin/atctl sbin/affinity-tailord lib/systemd/system/affinity-tailor.service \
		libexec/affinity-tailor/load-module lib/udev/rules.d/90-affinity-tailor.rules \
		share/affinity-tailor/alerts.yml \
		share/man/man8/{atctl,affinity-tailord}.8 share/man/man5/affinity-tailor.conf.5 \
		share/bash-completion/completions/atctl \
		share/doc/affinity-tailor/examples/affinity-tailor.conf; do
		[[ -s $stage/opt/at/$file ]] || fail "no $file"
	done
	grep -qx ExecStart=/opt/at/sbin/affinity-tailord "$stage"/opt/at/lib/systemd/system/*
	expect_text "files elsewhere" \
		"$(find "$stage" -type f ! -path "$stage/opt/at/*" ! -path "$source/*")" ''
	expect_text "files that are private" "$(find "$stage" -mindepth 1 ! -perm -o=r)" ''
}

the_module_source_is_whole() {
	staged install
	diff -r -x '*.o' -x '.*' -x '*.mod*' -x probed.h module "$source/module"
	diff -r include/uapi "$source/include/uapi"
	cmp Kbuild "$source/Kbuild"
	cmp dkms.conf "$source/dkms.conf"
}

uninstall_leaves_nothing() {
	staged install
	# What an earlier release installed goes too.
	cp -r "$source" "$stage/usr/src/affinity-tailor-0.0.1"
	staged uninstall
	expect_text "left over" "$(find "$stage" ! -type d -o -name '*tailor*')" ''
	staged uninstall
}

staging_leaves_the_host_alone() {
	local tool
	mkdir "$scratch/bin"
	for tool in dkms systemctl modprobe rmmod depmod apt-get; do
		printf '#!/bin/sh\necho %s >>"%s"\n' $tool "$scratch/called" >"$scratch/bin/$tool"
		chmod +x "$scratch/bin/$tool"
	done
	PATH=$scratch/bin:$PATH
	staged install
	staged uninstall
	refused '*use make install*' staged setup
	[[ ! -e $scratch/called ]] || fail "ran $(cat "$scratch/called")"
}

a_checkout_in_usr_src_survives() {
	mkdir -p "$source/.git"
	touch "$source/dkms.conf"
	refused '*is a checkout*' staged install
	staged uninstall
	[[ -d $source/.git ]]
}

# As `dkms add .` makes it on Debian 13.
a_copy_of_the_checkout_goes_unless_it_has_more() {
	local remove=("$PWD/packaging/source.sh" remove "${source%/*}") file
	mkdir -p "$scratch/checkout/.git" "${source%/*}"
	cd "$scratch/checkout" || return
	touch dkms.conf .git/{HEAD,index}
	for file in dkms.conf notes .git/HEAD .git/stash; do
		cp -r . "$source"
		echo work >"$source/$file"
		expect_text "with its own $file" "$("${remove[@]}" 2>&1)" '*leaving*checkout*'
		rm "$source/$file"
		rm -r "$source"
	done
	cp -r . "$source"
	echo later | tee .git/index >built
	"${remove[@]}"
	[[ ! -e $source ]] || fail "the copy is left"
}

the_manual_formats_cleanly() {
	local page
	for page in build/man/*; do
		expect_text "groff on $page" "$(groff -k -t -man -Tutf8 -wmac -z "$page" 2>&1)" ''
	done
}

the_unit_verifies_and_is_hardened() {
	local unit=$scratch/lib/systemd/system/affinity-tailor.service
	staged install PREFIX="$scratch"
	mv "$stage$scratch"/* "$scratch"
	expect_text "verify" "$(systemd-analyze verify --man=no "$unit" 2>&1)" ''
	expect "exposure, of 10" "$(systemd-analyze security --offline=yes "$unit" |
		sed -n 's/.*Overall exposure.*: \([0-9.]*\).*/\1/p')" '<=' 1.5
}

# A vendor's unit may follow the whole boot, and then ours must not be part of the boot.
the_unit_follows_vendors_without_a_cycle() {
	local units=$scratch/lib/systemd/system
	staged install PREFIX="$scratch"
	mv "$stage$scratch"/* "$scratch"
	grep -q '^After=.*kpatch.service' "$units/affinity-tailor.service"
	printf '[Unit]\nAfter=boot.target\n[Service]\nExecStart=/bin/true\n' >"$units/kpatch.service"
	printf '[Unit]\nWants=kpatch.service affinity-tailor.service\n' >"$units/boot.target"
	expect_text verify "$(systemd-analyze verify --man=no "$units/boot.target" 2>&1)" ''
}

the_daemon_set_selects_nodes_that_can_run_the_image() {
	local pair
	mkdir "$scratch/bin"
	for pair in x86_64:amd64 aarch64:arm64; do
		printf '#!/bin/sh\necho %s\n' "${pair%:*}" >"$scratch/bin/uname"
		chmod +x "$scratch/bin/uname"
		PATH=$scratch/bin:$PATH make -s manifests BUILD="$scratch"
		expect_text "on ${pair%:*}" "$(figure "$scratch/daemonset.yaml" kubernetes.io/arch:)" "${pair#*:}"
	done
}

there_is_one_version_number() {
	local program
	for program in build/atctl build/affinity-tailord; do
		expect_text "$program" "$($program --version)" "* $version*"
	done
	expect_text "files that spell it out" "$(grep -rlwF "$version" Makefile Kbuild dkms.conf \
		module include userspace packaging --exclude='*.o' --exclude='.*')" dkms.conf
}

run_cases install_honours_the_prefix the_module_source_is_whole uninstall_leaves_nothing \
	staging_leaves_the_host_alone a_checkout_in_usr_src_survives \
	a_copy_of_the_checkout_goes_unless_it_has_more the_manual_formats_cleanly \
	the_unit_verifies_and_is_hardened the_unit_follows_vendors_without_a_cycle \
	the_daemon_set_selects_nodes_that_can_run_the_image there_is_one_version_number
