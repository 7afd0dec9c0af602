#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh PROGRAM TAP
# Runs one cmocka program. A crash, a sanitizer report or a time-out is a failure of its own.
set -u

name=${1##*/}
log=${2%.tap}.log
mkdir -p "${2%/*}"

CMOCKA_MESSAGE_OUTPUT=TAP timeout 600 "$1" >"$log" 2>&1
status=$?
sed -nE -e "s/^(not )?ok [0-9]+ # SKIP (.*)/ok $name: \2 # SKIP reason above/p" \
	-e "s/^(ok|not ok) [0-9]+ - /\1 $name: /p" "$log" >"$2"

if [ $status -ne 0 ]; then
	grep -q '^not ok' "$2" || echo "not ok $name: exit status $status" >>"$2"
	cat "$log"
elif grep -q '# SKIP' "$2"; then
	cat "$log"
else
	echo "$name: $(grep -c '^ok' "$2") ok"
fi
