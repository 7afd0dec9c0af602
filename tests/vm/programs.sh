#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: programs.sh KERNEL
# Prints the directory that has atctl, the agent and guest/ for that kernel's architecture. For the
# host's, make has built them already.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

kernel=$("$top/tests/vm/kernel.sh" "$1")
arch=$(arch_of "$kernel")
if [[ $(foreign) ]]; then
	"$top/tests/vm/cross.sh" "$arch" guest-programs >&2
	echo "build/$arch"
else
	echo build
fi
