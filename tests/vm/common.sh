# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Shared by the host-side scripts: where the checkout and the cache are, and how to fill the cache.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${AT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/affinity-tailor}
export top cache
mkdir -p "$cache"

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# depends PACKAGE PATTERN: the dependencies of PACKAGE whose names match.
depends() {
	apt-cache depends "$1" 2>/dev/null | awk -v want="$2" '/Depends:/ && $2 ~ want { print $2 }'
}

# candidate PACKAGE: the version that apt would install. Fetches the lists on a fresh machine.
candidate() {
	apt-cache show "$1" >/dev/null 2>&1 || "$top/tests/packages.sh" --update
	apt-cache policy "$1" | awk '$1 == "Candidate:" { print $2; found = 1 } END { exit !found }' ||
		die "apt knows no package $1; the test kernels are those of Debian 12"
}

# unpack DIR PACKAGE...: extracts packages without installing them.
unpack() {
	local into=$1 debs deb
	shift
	debs=$(mktemp -d)
	echo "Downloading $*" >&2
	(cd "$debs" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@") >&2 ||
		die "cannot download $*; try apt-get update"
	mkdir -p "$into"
	for deb in "$debs"/*.deb; do
		dpkg-deb -x "$deb" "$into"
	done
	rm -rf "$debs"
}

# cached DIR COMMAND...: runs COMMAND to fill DIR, once, however many scripts ask at a time.
cached() {
	local dir=$1
	shift
	mkdir -p "${dir%/*}"
	(
		flock 9
		[[ ! -e $dir/.complete ]] || exit 0
		rm -rf "$dir"
		mkdir "$dir"
		"$@" >&2
		touch "$dir/.complete"
	) 9>"$dir.lock"
}

# Waits for a guest slot and holds it until this script ends. Guests that outnumber the host's
# CPUs starve each other, so there is one slot for each CPU, or those that AT_SLOTS lists.
take_guest_slot() {
	local slot
	while :; do
		for slot in ${AT_SLOTS:-$(seq "$(nproc)")}; do
			exec 8>"$cache/slot-$slot.lock"
			flock -w 0.5 8 && return
		done
	done
}
