#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: unpacked.sh PROGRAM
# Prints the path of the program in Debian's package of that name, which is unpacked into the cache:
# installing it would start a server on this machine.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

tree=$(program_tree "$1")
PATH=$tree/usr/sbin:$tree/usr/bin command -v "$1"
