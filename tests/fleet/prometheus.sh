#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: prometheus.sh TAP
# Runs test_prometheus.sh with Debian 12's Prometheus, which is unpacked and never installed.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

suite=bookworm cached "$cache/prometheus" unpack "$cache/prometheus" prometheus
exec tests/guest/run.sh debian13 tests/fleet/test_prometheus.sh "$1" \
	--program "$cache/prometheus/usr/bin/prometheus"
