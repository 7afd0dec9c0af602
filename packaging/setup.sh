#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: setup.sh VERSION UNITDIR BINDIR DESTDIR
# `make setup`: from a checkout to a steered host. Run again, it upgrades.
set -eu
PATH=$PATH:/usr/sbin:/sbin

version=$1 unit=$2/affinity-tailor.service atctl=$3/atctl destdir=$4
release=$(uname -r)
state=/sys/kernel/affinity_tailor/state

die() {
	echo "make setup: $*" >&2
	exit 1
}

check_host() {
	[ -z "$destdir" ] || die "DESTDIR is '$destdir', but setup changes this host; use make install"
	[ "$(id -u)" = 0 ] || die "only root can load a module; run sudo make setup"
	[ -d /run/systemd/system ] || die "systemd is not running; see docs/install.md for the steps"
	packaging/source.sh check /usr/src
}

# Debian drops a kernel's headers from the archive soon after the next upload.
check_offered() {
	tests/packages.sh --update
	apt-get -qq -s install "$1" >/dev/null ||
		die "apt cannot install $1; install a kernel that it offers headers for, and boot that"
}

install_prerequisites() {
	headers=
	[ -e "/lib/modules/$release/build/include" ] || headers=linux-headers-$release
	if command -v apt-get >/dev/null; then
		[ -z "$headers" ] || check_offered "$headers"
		tests/packages.sh build dkms openssl procps ${headers:+"$headers"}
	elif [ "$headers" ] || ! command -v dkms >/dev/null; then
		die "install DKMS and the headers of $release first; see docs/install.md"
	fi
}

# Builds elsewhere, so that the checkout gains no files that only root can delete.
install_files() {
	build=$(mktemp -d)
	trap 'rm -rf "$build"' EXIT
	echo "Building atctl and affinity-tailord"
	make -s --no-print-directory -j"$(nproc)" BUILD="$build" install
}

install_module() {
	packaging/module.sh install "$version"
	packaging/source.sh remove /usr/src "$version"
	modinfo affinity_tailor >/dev/null 2>&1 ||
		die "no module was built for $release; sudo make uninstall removes the rest"
}

start() {
	systemctl enable "$unit"
	systemctl restart affinity-tailor || return
	for _ in $(seq 60); do
		! grep -qsx steering $state || return 0
		sleep 1
	done
	return 1
}

# Only a package whose name has no full version brings the headers of the next kernel.
advise_on_headers() {
	command -v dpkg-query >/dev/null || return 0
	dpkg-query -Wf '${db:Status-Status} ${Package}\n' 'linux-headers-*' 2>/dev/null |
		grep '^installed' | grep -qvE '[0-9]+\.[0-9]+\.[0-9]' ||
		echo "To keep the module across kernel upgrades, install your kernel's headers" \
			"meta-package, such as linux-headers-amd64."
}

check_host
install_prerequisites
install_files
install_module
if ! start; then
	"$atctl" doctor || true
	die "installed, but not steering; see above, and journalctl -u affinity-tailor"
fi
advise_on_headers
echo "This host is being steered. Watch with atctl top; undo with sudo make uninstall."
