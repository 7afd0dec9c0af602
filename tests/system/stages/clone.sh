# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A new user with sudo, git, make and docs/install.md, and no compiler or headers yet.
# parent: minimal
# kernel: old
# needs: git
# shellcheck source=tests/system/lib.sh
. ./lib.sh

# Here make and DKMS do run the compiler, though behind a cache that has most of its answers.
compile_through_the_cache() {
	rm $OVERRIDE
	cp -r ccache /var/cache/
	cp ccache.conf /etc/
	echo CFLAGS=-O0 >>/etc/environment
	echo "Defaults env_file=/etc/environment, secure_path=\"/usr/lib/ccache:$PATH\"" \
		>/etc/sudoers.d/environment
}

one_command_steers_the_host() {
	compile_through_the_cache
	systemd-sysusers --inline 'u newcomer 1000 - /home/newcomer /bin/bash'
	install -d -o newcomer /home/newcomer
	chown -R newcomer affinity-tailor.git
	as_newcomer git clone -q file:///run/stage/affinity-tailor.git
	refused '*run sudo make setup*' as_newcomer make -C $CHECKOUT setup
	follow "From a checkout"
	state_is steering
	systemctl is-enabled affinity-tailor
	expect_installed "$VERSION" "$(uname -r)"
	expect_text "root's files in the checkout" "$(find $CHECKOUT -user root)" ''
}

require one_command_steers_the_host
run_cases a_service_is_steered
