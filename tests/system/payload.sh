#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: suite=bookworm|trixie payload.sh debs|released|git|image DIR VERSION
# Makes, on the host where it is quick, something that a stage needs, and puts it in DIR.
set -euo pipefail
shopt -s inherit_errexit

RELEASED=5f6109b

into=$2 version=$3
scratch=$(mktemp -d)
buildah=(buildah --root "$scratch/store" --runroot "$scratch/run" --storage-driver vfs)
trap '"${buildah[@]}" rm --all >/dev/null; rm -rf "$scratch"' EXIT
unset MAKEFLAGS MAKELEVEL

# container_of KIND: prints the name of a new container with one of root.sh's roots.
container_of() {
	local root container
	root=$(tests/system/root.sh "$1")
	container=$("${buildah[@]}" from scratch)
	"${buildah[@]}" add -q "$container" "$root/root.tar" /
	"${buildah[@]}" config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$container"
	echo "$container"
}

# build_debs COMMAND: builds the source on standard input, a tar file, on the guest's release.
build_debs() {
	local container
	mkdir "$scratch/source"
	tar -C "$scratch/source" -x
	container=$(container_of builder)
	"${buildah[@]}" run --isolation chroot --volume "$scratch/source:/source" \
		--workingdir /source "$container" sh -ec "$1"
	cp "$scratch"/source/build/deb/*.deb "$into"
}

make_debs() {
	git ls-files -z --cached --others --exclude-standard | tar --null -cT - |
		build_debs 'make -s deb; lintian --allow-root --fail-on error build/deb/*.changes'
	echo "ok the_packages_build_and_lintian_finds_no_error"
}

make_released() {
	git archive $RELEASED | build_debs 'DEB_BUILD_OPTIONS=noopt make -s deb'
}

make_git() {
	git clone -q --bare --no-hardlinks . "$into/affinity-tailor.git"
}

# The shipped recipe, unchanged. No registry is asked: a Debian made from this machine's apt sources
# takes the name of the base image, in a store that is thrown away.
make_image() {
	local base container
	base=$(sed -n 's/^ARG BASE=//p' packaging/kubernetes/Containerfile)
	container=$(suite=bookworm container_of container)
	"${buildah[@]}" commit -q --rm "$container" "$base"
	make -s image IMAGE_BUILD="${buildah[*]} build --isolation chroot --pull-never"
	"${buildah[@]}" push -q "localhost/affinity-tailor:$version" \
		"docker-archive:$into/image.tar:localhost/affinity-tailor:$version"
	cp build/daemonset.yaml "$into"
}

"make_$1"
