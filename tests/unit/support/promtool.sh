#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: promtool.sh ARGUMENT...
# Runs promtool, on any host Debian 12's. That comes in the package of the Prometheus server, which
# starts when installed, so the one program is unpacked into the cache.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../../vm/common.sh"

fetch() {
	suite=bookworm unpack "$cache/promtool/package" prometheus
	mv "$cache/promtool/package/usr/bin/promtool" "$cache/promtool"
	rm -rf "$cache/promtool/package"
}

if ! command -v promtool >/dev/null; then
	cached "$cache/promtool" fetch </dev/null
	PATH=$cache/promtool:$PATH
fi
exec promtool "$@"
