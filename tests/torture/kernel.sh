#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: kernel.sh kasan|kcsan
# Builds a torture kernel in the cache, and prints its directory in the form of vm/kernel.sh.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

build=$("$top/tests/vm/configure.sh" x86_64 "$top"/tests/torture/{kernel,"$1"}.config)
dir=$cache/kernels/$1-${build##*-}

# KCSAN watches only the modules' accesses, as the kernel has races of its own. It still reports a
# value that the kernel changes under one of them.
make_kernel() {
	echo "Building the torture kernel ${dir##*/}"
	env -u MAKEFLAGS make -s -j"$(nproc)" -C "$build" KCSAN_SANITIZE=n bzImage modules
	ln -s "$build" "$dir/build"
	ln -s "$build/arch/x86/boot/bzImage" "$dir/vmlinuz"
}

cached "$dir" make_kernel
echo "$dir"
