#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: module.sh KERNEL [MAKE-ARGUMENT...]
# Builds the module against one kernel's headers, in a copy of its source so that kernels do not
# share objects, and prints that directory. The guest tests' own modules go to its tests/.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

kernel=$("$top/tests/vm/kernel.sh" "$1")
shift
dir=$top/build/module/${kernel##*/}
mkdir -p "$dir"
exec 9>"$dir.lock"
flock 9

# By content, and without the times: a file that was edited during a build must look newer than it.
copy() {
	rsync -rlpc --include='*/' --exclude='*.mod.c' --exclude=probed.h --include='*.[ch]' \
		--include=Kbuild --include=dkms.conf --exclude='*' --delete "$@"
}

# kbuild's notices about BTF and the compiler's version are shown only if the build fails.
# Debugging information would take a quarter of the time, and the guests get none.
build() {
	local from=$1
	shift
	env -u MAKEFLAGS -u MAKELEVEL PATH="$kernel/bin:$PATH" \
		make -s -j"$(nproc)" -C "$kernel/build" M="$from" \
		KCFLAGS='-Werror -g0' CONFIG_DEBUG_INFO_BTF_MODULES= "$@" modules >>"$dir.log" 2>&1 || {
		cat "$dir.log" >&2
		die "the build against ${kernel##*/} failed"
	}
}

copy "$top"/{Kbuild,dkms.conf,module,include} "$dir/"
copy "$top/tests/guest/modules/" "$dir/tests/"
: >"$dir.log"
build "$dir" "$@"
build "$dir/tests"
echo "$dir"
