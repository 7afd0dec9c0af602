#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh debian12|debian13 VERSION RESULTS [STAGE]...
# Runs stages/*.sh, by default all that are about Debian's own packages. See stage.sh.
set -euo pipefail
# shellcheck source=tests/system/stage.sh
. "$(dirname "$0")/stage.sh"

use_stages tests/system/stages "${@:1:3}"
shift 3
(($#)) || set -- released upgrade secure enrolled kernel remove unsupported steer pod install clone \
	uninstall
for stage; do
	[[ -e $stages/$stage.sh ]] ||
		die "unknown stage '$stage'; the stages are $(basename -s .sh "$stages"/*.sh | xargs)"
done
for stage; do
	report_stage "$stage"
done
