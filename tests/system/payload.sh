#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: suite=bookworm|trixie payload.sh debs|released|rpms|git|image DIR VERSION
# Makes, on the host where it is quick, something that a stage needs, and puts it in DIR.
# With the module's source goes DIR/prebuilt, what the guest's compiler and headers make of it.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"
# shellcheck source=tests/system/containers.sh
. "$top/tests/system/containers.sh"

RELEASED=5f6109b

into=$2 version=$3
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MAKELEVEL

checkout() {
	git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT -
}

# build COMMANDS: runs them on the guest's release, in the source that standard input has as a tar file.
build() {
	local container objects=$cache/system/ccache-$suite
	container=$(container_of builder)
	rm -rf "$scratch/source"
	mkdir -p "$scratch"/{source,dkms} "$objects"
	tar -C "$scratch/source" -x
	buildah run --volume "$scratch/source:/source" --volume "$scratch/dkms:/var/lib/dkms" \
		--volume "$into:/into" --volume "$objects:/objects" \
		--volume "$top/tests/system:/tests:ro" --workingdir /source "$container" \
		bash -ec ". /tests/builder.sh; $1"
}

make_debs() {
	checkout | build 'make -s deb; lintian --allow-root --fail-on error build/deb/*.changes
		cp build/deb/*.deb /into; build_module old new'
	echo "ok the_packages_build_and_lintian_finds_no_error"
}

make_released() {
	git archive $RELEASED |
		build 'DEB_BUILD_OPTIONS=noopt make -s deb; cp build/deb/*.deb /into; build_module old'
}

# No release has had RPMs, so the upgrade is to the same source under the next number.
make_rpms() {
	cp packaging/source.sh "$into"
	checkout | build 'make -s rpm; make -s lint-rpm; cp -r build/rpm /into/first; build_module old'
	echo "ok the_packages_build_and_rpmlint_passes_them"
	checkout | build "sed -i 's/\"$version\"/\"$version.1\"/' dkms.conf
		make -s rpm; cp -r build/rpm /into/next; build_module old"
}

make_git() {
	git clone -q --bare --no-local . "$into/affinity-tailor.git"
	git archive HEAD | build 'precompile'
}

make_image() {
	provide_base_image
	make -s image IMAGE_BUILD='buildah build --layers --pull-never'
	buildah push -q "localhost/affinity-tailor:$version" \
		"docker-archive:$into/image.tar:localhost/affinity-tailor:$version"
	cp build/daemonset.yaml "$into"
}

"make_$1"
