#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Unpacks Debian's 6.12 source into the cache and prints its directory. It supplies checkpatch,
# UML and the torture kernel.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"

package=linux-source-6.12
version=$(candidate $package)
dir=$cache/source/${version//[^0-9a-z.]/-}

fetch() {
	unpack "$dir/.deb" $package
	# The graphics drivers' register headers are a third of the tree, and nothing here uses them.
	tar -C "$dir" --strip-components=1 --exclude='*/drivers/gpu/drm/amd/include' \
		-xf "$dir/.deb/usr/src/$package.tar.xz"
	rm -r "$dir/.deb"
}

cached "$dir" fetch
echo "$dir"
