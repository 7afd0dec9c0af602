# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# For payload.sh's commands in the builder. It has the guest's compiler and headers at the same paths.
export PATH=/usr/lib/ccache:/usr/sbin:/usr/bin:/sbin:/bin CCACHE_CONFIGPATH=/tests/ccache.conf
export CCACHE_DIR=/objects

# build_module old|new...: in the directory where DKMS would.
build_module() {
	local version dir releases release age
	local -A index=([old]=0 [new]=-1)
	version=$(sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' dkms.conf)
	dir=/var/lib/dkms/affinity-tailor/$version/build
	mapfile -t releases < <(basename -a /lib/modules/* | sort -V)
	for age; do
		release=${releases[${index[$age]}]}
		mkdir -p "$dir"
		cp -r Kbuild dkms.conf module include "$dir"
		make -s -C "/lib/modules/$release/build" M="$dir"
		strip -g "$dir/affinity_tailor.ko"
		install -D "$dir/affinity_tailor.ko" "/into/prebuilt/$version-$release.ko"
		rm -r "$dir"
	done
}

# Fills a compiler cache with what `make setup` compiles.
precompile() {
	export CCACHE_DIR=/into/ccache CCACHE_REMOTE_STORAGE=file:/objects/guests
	make -s CFLAGS=-O0
	build_module old
}
