#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh PROGRAM NAME TAP
# Runs one cmocka program. A crash, a sanitizer report or a time-out is a failure of its own.
# For another architecture, $EMULATOR runs it, and tests run $ATCTL in place of build/atctl.
set -u

name=$2 tap=$3
log=${tap%.tap}.log
mkdir -p "${tap%/*}"

CMOCKA_MESSAGE_OUTPUT=TAP timeout 600 ${EMULATOR:+"$EMULATOR"} "$1" >"$log" 2>&1
status=$?
# A test gives its reason on a line of its own before it skips.
awk -v name="$name" '
	sub(/^skipped: /, "") { reason = $0; next }
	sub(/^(not )?ok [0-9]+ # SKIP /, "") { print "ok " name ": " $0 " # SKIP " reason; next }
	/^(not )?ok [0-9]+ - / { sub(/ [0-9]+ - /, " " name ": "); print }' "$log" >"$tap"

if [ $status -ne 0 ]; then
	grep -q '^not ok' "$tap" || echo "not ok $name: exit status $status" >>"$tap"
	cat "$log"
else
	echo "$name: $(grep -cv '# SKIP' "$tap") ok"
fi
