#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: source.sh install SRCDIR VERSION PATH... | remove SRCDIR [KEPT-VERSION] | check SRCDIR
# Copies the module's source to where DKMS looks for it, deletes such copies, or fails if one of them
# is a package's.
set -eu

# Git rewrites its index even when it only looks.
has_more_than_this() {
	LC_ALL=C diff -rq "$(realpath "$1")" . 2>&1 | grep -qvE '^Only in \.[:/]| \./\.git/index differ$'
}

# People do clone or unpack straight into /usr/src, and that is not ours to delete. But newer DKMS copies
# .git with the rest, and nothing is lost with a mere copy of this checkout.
is_checkout() {
	[ "$(realpath -m "$1")" = "$(pwd -P)" ] || { [ -e "$1/.git" ] && has_more_than_this "$1"; }
}

refuse() {
	echo "affinity-tailor: $*" >&2
	exit 1
}

refuse_packaged() {
	[ -e "$1/dkms.conf" ] || return 0
	! { dpkg-query -S "$1/dkms.conf" || rpm -qf "$1/dkms.conf"; } >/dev/null 2>&1 ||
		refuse "$1 belongs to a package; upgrade that, or remove affinity-tailor-dkms first"
}

check_sources() {
	for dir in "$1"/affinity-tailor-[0-9]*; do
		refuse_packaged "$dir"
	done
}

install_source() {
	dir=$1/affinity-tailor-$2
	shift 2
	! is_checkout "$dir" || refuse "$dir is a checkout and would be replaced; move it elsewhere"
	refuse_packaged "$dir"
	rm -rf "$dir"
	# What a build in the checkout left behind belongs to one kernel.
	find "$@" -type f ! -name '.*' ! -name '*.o' ! -name '*.mod' ! -name '*.mod.c' \
		! -name probed.h | while read -r file; do
		mode=644
		[ ! -x "$file" ] || mode=755
		install -Dm$mode "$file" "$dir/$file"
	done
}

remove_sources() {
	for dir in "$1"/affinity-tailor-[0-9]*; do
		if [ ! -f "$dir/dkms.conf" ] || [ "$dir" = "$1/affinity-tailor-${2-}" ]; then
			continue
		elif is_checkout "$dir"; then
			echo "affinity-tailor: leaving $dir, which is a checkout" >&2
		else
			refuse_packaged "$dir"
			rm -r "$dir"
		fi
	done
}

case $1 in
install) shift && install_source "$@" ;;
remove) shift && remove_sources "$@" ;;
check) shift && check_sources "$@" ;;
*) refuse "unknown action '$1'; try install, remove or check" ;;
esac
