#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: packages.sh [DIRECTORY]
# Prints the tree that has the real programs, and links them into DIRECTORY. They are Debian 13's on
# every host, unpacked into the cache: installing them would start servers on this machine.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../../vm/common.sh"

tree=$(suite=trixie program_tree postgresql-17 redis-tools nginx webdis wrk rt-tests)
echo "$tree"
(($#)) || exit 0
mkdir -p "$1"
ln -sf "$tree"/usr/{bin/{hackbench,redis-benchmark,redis-cli,webdis,wrk},sbin/nginx} \
	"$tree"/usr/lib/postgresql/*/bin/{initdb,pgbench,postgres} "$1"
# That program acts by the name it is given.
ln -sf "$tree/usr/bin/redis-check-rdb" "$1/redis-server"
