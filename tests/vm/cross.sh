#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: cross.sh ARCH MAKE-ARGUMENT...
# Runs make for another architecture, in build/ARCH, against the host's release's libraries for it.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

arch=$1
shift
root=$(sysroot)
compiler=$(suite=trixie compiler_tree gcc-14)/usr/bin/$(triplet)
mkdir -p "$top/build"
exec flock "$top/build/$arch.lock" env -u MAKEFLAGS -u MAKELEVEL PKG_CONFIG_SYSROOT_DIR="$root" \
	PKG_CONFIG_LIBDIR="$root/usr/lib/$(triplet)/pkgconfig:$root/usr/share/pkgconfig" \
	QEMU_LD_PREFIX="$root" make -s -j"$(nproc)" -C "$top" BUILD="build/$arch" AR="$compiler-ar" \
	CC="$compiler-gcc-14 --sysroot=$root" CFLAGS='-O1 -Werror' "$@"
