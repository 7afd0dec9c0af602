#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: compat.sh TAP
# Builds the last release from git's history, once, and runs test_compat.sh with it in /release.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

RELEASE=5f6109b
# The release's module does not build for Linux 7.
KERNEL=debian13

tap=$1
mkdir -p "${tap%/*}"
if ! git -C "$top" cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
	echo "ok compat: all # SKIP git's history here lacks the release, $RELEASE" | tee "$tap"
	exit
fi

kernel=$("$top/tests/vm/kernel.sh" $KERNEL)
release=$cache/release/$RELEASE-$host_suite-${kernel##*/}

build_release() {
	local source=$release/source make=(env -u MAKEFLAGS -u MAKELEVEL make -s)
	mkdir "$source"
	git -C "$top" archive $RELEASE | tar -xC "$source"
	"${make[@]}" -C "$source" CFLAGS=-O0 all
	PATH=$kernel/bin:$PATH "${make[@]}" -C "$kernel/build" M="$source" modules &>"$release/log" ||
		die "the release's module does not build: $(<"$release/log")"
	strip -g -o "$release/affinity_tailor.ko" "$source/affinity_tailor.ko"
	cp "$source"/{build/atctl,build/affinity-tailord,packaging/affinity-tailor.conf} "$release"
	rm -rf "$source"
}

cached "$release" build_release
exec tests/guest/run.sh $KERNEL tests/fleet/test_compat.sh "$tap" --file "$release:/release"
