#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: payload.sh debs|next|git|image DIR VERSION ROOT
# Makes, on the host where it is quick, something that a stage needs, and puts it in DIR.
set -euo pipefail

into=$2 version=$3 root=$4
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MAKELEVEL

make_debs() {
	make -s deb
	lintian --fail-on error build/deb/*.changes
	echo "ok lintian_finds_no_error"
	cp build/deb/*.deb "$into"
}

# The next release: the same source, with the one version number changed.
make_next() {
	git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$scratch"
	sed -i "/^PACKAGE_VERSION=/s/\"$/.1\"/" "$scratch/dkms.conf"
	DEB_BUILD_OPTIONS=noopt make -s -C "$scratch" deb
	cp "$scratch"/build/deb/*.deb "$into"
}

make_git() {
	git clone -q --bare --no-hardlinks . "$into/affinity-tailor.git"
}

# The shipped recipe, unchanged. No registry is asked: a Debian made from this machine's apt sources
# takes the name of the base image, in a store that is thrown away.
make_image() {
	local buildah=(buildah --root "$scratch/store" --runroot "$scratch/run" --storage-driver vfs)
	local base container
	base=$(sed -n 's/^ARG BASE=//p' packaging/kubernetes/Containerfile)
	container=$("${buildah[@]}" from scratch)
	"${buildah[@]}" add -q "$container" "$root/container.tar" /
	"${buildah[@]}" config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$container"
	"${buildah[@]}" commit -q --rm "$container" "$base"
	make -s image IMAGE_BUILD="${buildah[*]} build --isolation chroot --pull-never"
	"${buildah[@]}" push -q "localhost/affinity-tailor:$version" \
		"docker-archive:$into/image.tar:localhost/affinity-tailor:$version"
	cp build/daemonset.yaml "$into"
}

"make_$1"
