# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Shared by the host-side scripts: where the checkout and the cache are, and how to fill the cache.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${AT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/affinity-tailor}
# One host thread runs all of a guest's CPUs, so that they advance together.
emulation=tcg,thread=single
export top cache emulation
mkdir -p "$cache"

die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

# cached DIR COMMAND...: runs COMMAND to fill DIR, once, however many scripts ask at a time.
cached() {
	local dir=$1
	shift
	mkdir -p "${dir%/*}"
	(
		flock 9
		[[ ! -e $dir/.complete ]] || exit 0
		rm -rf "$dir"
		mkdir "$dir"
		"$@" >&2
		touch "$dir/.complete"
	) 9>"$dir.lock"
}

# shellcheck source=tests/vm/apt.sh
. "$top/tests/vm/apt.sh"

# The path of QEMU for $arch. Debian 12's hangs when parallel CPUs patch kernel text, and under -icount
# lets one CPU starve the others, so every host uses Debian 13's.
emulator() {
	local -A packages=([amd64]=qemu-system-x86 [arm64]=qemu-system-arm)
	local package=${packages[$arch]} tree
	tree=$(suite=trixie arch=$host_arch program_tree "$package") || exit
	# Without this it takes its firmware and modules from the host's QEMU, if there is one.
	[[ -L $tree/usr/bin/qemu-bundle ]] || ln -sfn ../.. "$tree/usr/bin/qemu-bundle"
	echo "$tree/usr/bin/qemu-system-${processors[$arch]}"
}

# compiler_tree GCC: that compiler for $arch, with what building a module needs beside it.
compiler_tree() {
	local gcc=$1
	[[ ! $(foreign) ]] || gcc+=-$(triplet | tr _ -)
	arch=$host_arch program_tree "$gcc" pahole libelf-dev libssl-dev
}

# For a foreign $arch: the libraries that the programs and tests are built against, and busybox.
sysroot() {
	local packages
	mapfile -t packages < <("$top/tests/packages.sh" --list build | grep -e -dev$)
	suite=$host_suite program_tree busybox-static libcmocka-dev "${packages[@]}"
}

# arch_of KERNEL-DIR
arch_of() {
	if [[ -d $1/build/arch/arm64 ]]; then echo arm64; else echo amd64; fi
}

# Some virtual machines have a /dev/kvm with no hardware behind it, which cannot boot a stock kernel.
fastest_accelerator() {
	if [[ -w /dev/kvm && ! $(foreign) ]] && grep -qwE 'vmx|svm|asimd' /proc/cpuinfo; then
		echo kvm
	else
		echo "$emulation"
	fi
}

# Waits for a guest slot and holds it until this script ends. Guests that outnumber the host's
# CPUs starve each other, so there is one slot for each CPU, or those that AT_SLOTS lists.
take_guest_slot() {
	local slot
	# Only the head of the queue polls, so that a newcomer cannot overtake it.
	exec 7>"$cache/slot-queue${AT_SLOTS:+-$AT_SLOTS}.lock"
	flock 7
	while :; do
		for slot in ${AT_SLOTS:-$(seq "$(nproc)")}; do
			exec 8>"$cache/slot-$slot.lock"
			flock -w 0.5 8 && break 2
		done
	done
	exec 7>&-
}
