#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: unit.sh MAKE-ARGUMENT...
# Runs the cmocka tests as arm64 programs. ASan does not work under qemu-user, so there they have only UBSan.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../../vm/common.sh"

[[ $host_arch != arm64 ]] || exec make -s -C "$top" run-cmocka "$@"

EMULATOR=$(suite=trixie program_tree qemu-user)/usr/bin/qemu-aarch64
ATCTL=build/arm64/emulated-atctl
export EMULATOR ATCTL
mkdir -p "$top/build/arm64"
printf '#!/bin/sh\nexec "%s" build/arm64/atctl "$@"\n' "$EMULATOR" >"$top/$ATCTL"
chmod +x "$top/$ATCTL"
exec "$top/tests/vm/cross.sh" arm64 -k run-cmocka SANITIZE='-fsanitize=undefined -fsanitize-trap=all' "$@"
