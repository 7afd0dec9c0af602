# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Shared by the host-side scripts: where the checkout and the cache are, and how to fill the cache.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${AT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/affinity-tailor}
# Multi-threaded TCG hangs when a busy guest patches kernel text.
emulation=tcg,thread=single
export top cache emulation
mkdir -p "$cache"

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# ask_apt NAME COMMAND...: what COMMAND prints about NAME. Asking can take seconds, so the answer is
# kept until the package lists change. A fresh machine has no lists yet.
ask_apt() {
	local record=$cache/apt/$1 draft=$cache/apt/$1.$BASHPID
	if [[ ! -s $record || /var/lib/apt/lists -nt $record ]]; then
		mkdir -p "$cache/apt"
		"${@:2}" >"$draft" 2>/dev/null ||
			{ "$top/tests/packages.sh" --update && "${@:2}" >"$draft"; } ||
			die "apt knows no package $1; the test kernels are those of Debian 12"
		mv "$draft" "$record"
	fi
	cat "$record"
}

# about PACKAGE: apt's record of the version that it would install.
about() {
	ask_apt "$1" apt-cache --no-all-versions show "$1"
}

names_by_version() {
	apt-cache pkgnames "$1" | sort -V | grep .
}

# offered PREFIX: the packages whose names begin so, oldest version first.
offered() {
	ask_apt "$1*" names_by_version "$1"
}

# depends PACKAGE PATTERN: the dependencies of PACKAGE whose names match.
depends() {
	about "$1" | sed -n 's/^Depends: //p' | tr ',|' '\n' | awk -v want="$2" '$1 ~ want { print $1 }'
}

candidate() {
	about "$1" | sed -n 's/^Version: //p'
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

# Some virtual machines have a /dev/kvm with no hardware behind it, which cannot boot a stock kernel.
fastest_accelerator() {
	if [[ -w /dev/kvm ]] && grep -qwE 'vmx|svm' /proc/cpuinfo; then
		echo kvm
	else
		echo "$emulation"
	fi
}

# Waits for a guest slot and holds it until this script ends. Guests that outnumber the host's
# CPUs starve each other, so there is one slot for each CPU, or those that AT_SLOTS lists.
take_guest_slot() {
	local slot
	# Only the head of the queue polls, so that a newcomer cannot overtake it.
	exec 7>"$cache/slot-queue${AT_SLOTS:+-$AT_SLOTS}.lock"
	flock 7
	while :; do
		for slot in ${AT_SLOTS:-$(seq "$(nproc)")}; do
			exec 8>"$cache/slot-$slot.lock"
			flock -w 0.5 8 && break 2
		done
	done
	exec 7>&-
}
