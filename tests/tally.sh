#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: tally.sh DIR
# Counts the TAP results in DIR, repeats the skips and failures, and fails unless all went well.
set -eu

find "$1" -name '*.tap' -exec cat {} + | awk '
	/^ok .*# SKIP/ { skipped++; print; next }
	/^ok / { passed++ }
	/^not ok / { failed++; print }
	END {
		printf "%d passed, %d failed", passed, failed
		print skipped ? ", " skipped " skipped" : ""
		exit failed || !passed
	}'
