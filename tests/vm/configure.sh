#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: configure.sh ARCH CONFIG...
# Configures the cached kernel source with those files' options and nothing else, and prints the
# output directory. Each distinct set of options has its own, so that later builds are incremental.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

wanted=$(grep -h '^CONFIG' "${@:2}")
source=$("$top/tests/vm/source.sh")
dir=$cache/builds/$1-${source##*/}-$(sha256sum <<<"$wanted" | cut -c1-12)

configure() {
	echo "$wanted" >"$dir/wanted.config"
	env -u MAKEFLAGS make -s -C "$source" O="$dir" ARCH="$1" KCONFIG_ALLCONFIG="$dir/wanted.config" \
		allnoconfig
	! grep -vxFf "$dir/.config" "$dir/wanted.config" || die "these options did not take"
}

cached "$dir" configure "$1"
echo "$dir"
