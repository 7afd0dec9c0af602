#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Prints the path of Debian's nginx, which is unpacked into the cache: installing its package would
# start a web server on this machine.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"

cached "$cache/nginx" unpack "$cache/nginx" nginx
echo "$cache/nginx/usr/sbin/nginx"
