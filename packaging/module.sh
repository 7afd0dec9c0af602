#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: module.sh install VERSION | remove | unload
# The module's life on a host, for `make setup` and for the DKMS package alike.
set -eu
PATH=$PATH:/usr/sbin:/sbin

name=affinity-tailor
loaded=/sys/module/affinity_tailor
patch=/sys/kernel/livepatch/affinity_tailor

remove() {
	for source in /var/lib/dkms/"$name"/*/source; do
		[ ! -e "$source" ] || dkms remove "$name/$(basename "${source%/*}")" --all
	done
}

# An unsupported kernel is reported and passed over: a package that fails to configure would get
# in the way of every later upgrade.
install_for() {
	dkms install "$name/$1" -k "$2" && return
	grep -so 'affinity_tailor: .*' "/var/lib/dkms/$name/$1/build/make.log" | uniq >&2
	echo "$name: skipping $2, which will use the stock scheduler" >&2
}

install() {
	remove
	dkms add "$name/$1"
	for kernel in /lib/modules/*; do
		if [ -e "$kernel/build/include" ]; then
			install_for "$1" "${kernel##*/}"
		elif [ "${kernel##*/}" = "$(uname -r)" ]; then
			echo "$name: install linux-headers-$(uname -r) to get the module" >&2
		fi
	done
	# Reloading would drop the operator's masks, so the moment is theirs to choose.
	[ ! -d $loaded ] ||
		echo "$name: module $(cat $loaded/version) stays loaded until the next boot," \
			"or: atctl unload && systemctl restart $name"
}

unused() {
	[ ! -d $patch ] && [ "$(cat $loaded/refcnt)" = 0 ]
}

# What `atctl unload` does, for hosts that have the module and no tools, such as Kubernetes nodes.
unload() {
	[ -d $loaded ] || return 0
	refusals=0
	for _ in $(seq 60); do
		if unused; then
			! rmmod affinity_tailor || return 0
			# A program may have begun to read the entries since, which holds the module.
			[ $((refusals += 1)) -lt 5 ] || return 1
		fi
		! grep -qsx 1 $patch/enabled || echo 0 >$patch/enabled
		sleep 1
	done
	echo "$name: the module is still in use after 60 s; 'atctl unload' tells by what" >&2
	return 1
}

case ${1-} in
install) install "$2" ;;
remove) remove ;;
unload) unload ;;
*) echo "Usage: module.sh install VERSION | remove | unload" >&2 && exit 2 ;;
esac
