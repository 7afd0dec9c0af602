# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# From the packages to a steered host.
# parent: full
# kernel: old
# needs: debs
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_packages_install_and_start() {
	apt-get update
	apt-get install -y ./affinity-tailor-*.deb
	expect_installed "$VERSION" "$(uname -r)"
	it_steers
}

dkms_signs_the_module() {
	expect_text signer "$(modinfo -F signer affinity_tailor)" 'DKMS module signing key'
}

require the_packages_install_and_start
run_cases dkms_signs_the_module
