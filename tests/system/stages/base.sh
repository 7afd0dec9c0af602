# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A Debian host as an operator has it: its kernel and that kernel's headers, and no DKMS yet.
# parent: root
# kernel: 6.1
# shellcheck source=tests/system/lib.sh
. ./lib.sh

kernel_installs() {
	apt-get update
	apt-get install -y linux-image-cloud-amd64 linux-headers-cloud-amd64
	test -e "/lib/modules/$(uname -r)/build/include"
}

run_cases kernel_installs
