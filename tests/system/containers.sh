# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Gives Buildah and Podman a store in the cache, and keeps them from the base image's registry.
# shellcheck disable=SC2154 # common.sh sets cache and top

store=$cache/system/containers
export BUILDAH_ISOLATION=chroot CONTAINERS_STORAGE_CONF=$store/storage.conf
export CONTAINERS_REGISTRIES_CONF=$top/tests/system/registries.conf
mkdir -p "$store"
printf '[storage]\ndriver = "vfs"\ngraphroot = "%s"\nrunroot = "%s"\n' "$store"/{root,run} \
	>"$CONTAINERS_STORAGE_CONF"

fill_container() {
	buildah rm "$1" &>/dev/null || true
	buildah from --name "$1" scratch
	buildah add -q "$1" "$2" /
	buildah config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$1"
}

# container_of KIND: prints the name of a container with one of root.sh's roots.
container_of() {
	local root name
	root=$("$top/tests/system/root.sh" "$1")
	name=$1-$(basename "${root%/*}")
	cached "$store/$name" fill_container "$name" "$root/root.tar"
	echo "$name"
}

# A Debian made from this machine's apt sources takes the name of the shipped recipe's base image.
provide_base_image() {
	local base container
	base=$(sed -n 's/^ARG BASE=//p' "$top/packaging/kubernetes/Containerfile")
	container=$(suite=bookworm container_of container)
	cached "$store/$container-image" buildah commit -q "$container" "$base"
}
