#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: configure.sh ARCH CONFIG
# Configures the cached kernel source with CONFIG's options and nothing else, and prints the
# output directory. Each distinct CONFIG has its own, so that later builds are incremental.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

config=$(realpath "$2")
source=$("$top/tests/vm/source.sh")
dir=$cache/builds/$1-${source##*/}-$(grep '^CONFIG' "$config" | sha256sum | cut -c1-12)

configure() {
	env -u MAKEFLAGS make -s -C "$source" O="$dir" ARCH="$1" KCONFIG_ALLCONFIG="$config" allnoconfig
	! grep '^CONFIG' "$config" | grep -vxFf "$dir/.config" || die "these options did not take"
}

cached "$dir" configure "$1"
echo "$dir"
