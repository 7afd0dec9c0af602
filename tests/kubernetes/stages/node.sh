# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A node gets the module, as docs/kubernetes.md says.
# parent: full
# kernel: old
# needs: debs
# shellcheck source=tests/system/lib.sh
. ./lib.sh

the_node_gets_the_module_and_does_not_load_it() {
	local commands
	commands=$(commands_under kubernetes.md Deploy)
	apt-get update
	yes | bash -exc "$commands"
	expect_installed "$VERSION" "$(uname -r)"
	[[ ! -d $SYSFS ]]
}

# For the tests' own use: a node has no tools package.
dpkg-deb --fsys-tarfile affinity-tailor-tools_*.deb | tar -C /usr/local --strip-components=2 -x ./usr/bin
run_cases the_node_gets_the_module_and_does_not_load_it
