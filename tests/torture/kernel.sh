#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Builds the torture kernel in the cache, and prints its directory in the form of vm/kernel.sh.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

build=$("$top/tests/vm/configure.sh" x86_64 "$top/tests/torture/kernel.config")
dir=$cache/kernels/torture-${build##*-}

make_kernel() {
	echo "Building the torture kernel"
	env -u MAKEFLAGS make -s -j"$(nproc)" -C "$build" bzImage modules
	ln -s "$build" "$dir/build"
	ln -s "$build/arch/x86/boot/bzImage" "$dir/vmlinuz"
}

cached "$dir" make_kernel
echo "$dir"
