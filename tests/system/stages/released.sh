# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A host that runs the last release's packages.
# parent: full
# kernel: old
# needs: released
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_released_packages_steer() {
	apt-get update
	apt-get install -y ./affinity-tailor-*.deb
	it_steers
}

run_cases the_released_packages_steer
