#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh TAP
# Builds the suites into a cached UML kernel and runs them. They are built in, not loaded, so that
# UML never has to start a process, which fails on some hosts and in some containers.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../tests/vm/common.sh"

tap=$1
log=${tap%.tap}.log
source=$("$top/tests/vm/source.sh")
build=$("$top/tests/vm/configure.sh" um "$top/kunit/.kunitconfig")
mkdir -p "${tap%/*}"

exec 9>"$cache/kunit.lock"
flock 9
rsync -rc --delete --include='*/' --exclude='*.mod.c' --include='*.[ch]' --include=Kbuild \
	--exclude='*' "$top"/{kunit,module,include} "$source/lib/affinity_tailor/"
hook="obj-\$(CONFIG_UML) += affinity_tailor/kunit/"
grep -qxF "$hook" "$source/lib/Makefile" || echo "$hook" >>"$source/lib/Makefile"
env -u MAKEFLAGS make -s -j"$(nproc)" -C "$build" ARCH=um

timeout 300 "$build/linux" mem=256M console=tty kunit.enable=1 \
	uml_dir="$build" kunit_shutdown=halt </dev/null >"$log" 2>&1 || true

# A table's rows are counted, and not the case around them as well.
tr -d '\r' <"$log" | awk '
	/^        (not )?ok / { rows = 1 }
	/^    (not )?ok / && rows { rows = 0; next }
	/^ +(not )?ok / { sub(/^ +/, ""); sub(/ [0-9]+ /, " kunit: "); print; next }
	/^1\.\./ { suites = substr($0, 4) }
	/^ok / { passed++ }
	/WARNING:|BUG:|Kernel panic/ { complained = 1 }
	END {
		if (complained || !suites || passed != suites)
			print "not ok kunit: every suite passes, and the kernel does not complain"
	}' >"$tap"

if grep -q '^not ok' "$tap"; then
	cat "$log"
else
	echo "kunit: $(grep -c '^ok' "$tap") ok"
fi
