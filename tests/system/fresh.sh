#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: fresh.sh debian12|debian13 RESULTS TARGET...
# A new user clones HEAD in a minimal root of that release, which has git, make and sudo, and
# makes each TARGET. The root is new each time. The user's cache lasts, in a folder of this host's.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"
# shellcheck source=tests/system/containers.sh
. "$top/tests/system/containers.sh"

release=$1 results=$2
shift 2
suite=$(suite_of "$release")
export suite
container=fresh-$suite home=/home/newcomer
kept=$cache/newcomer
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Its guests wait for the same slots as this host's.
mkdir -p "$kept" "$results"
volumes=(--volume "$kept:$home/.cache/affinity-tailor" --volume "$scratch:/srv")
for slot in queue $(seq "$(nproc)"); do
	touch "$cache/slot-$slot.lock"
	chmod a+w "$cache/slot-$slot.lock"
	volumes+=(--volume "$cache/slot-$slot.lock:$home/.cache/affinity-tailor/slot-$slot.lock")
done

inside() {
	buildah run "${volumes[@]}" "$container" "$@" </dev/null
}

as_newcomer() {
	inside runuser --login newcomer --command "$*"
}

git -C "$top" bundle create -q "$scratch/affinity-tailor" HEAD
chmod -R a+rX "$scratch"
fill_container "$container" "$("$top/tests/system/root.sh" container)/root.tar" >/dev/null
inside sh -ec "apt-get -qq update
	export DEBIAN_FRONTEND=noninteractive
	apt-get -qq install --no-install-recommends git make sudo passwd >/dev/null
	useradd --no-create-home --shell /bin/bash newcomer
	chown newcomer $home $home/.cache $home/.cache/affinity-tailor
	echo 'newcomer ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/newcomer"
as_newcomer git -c advice.detachedHead=false -c init.defaultBranch=main clone -q /srv/affinity-tailor

for target; do
	name=$results/fresh-$release-$target began=$SECONDS verdict=ok
	as_newcomer "cd affinity-tailor && make $target" &>"$name.log" || verdict='not ok'
	[[ $verdict == ok ]] || grep -v '^ok' "$name.log" | tail -n 60
	echo "$verdict $release, fresh root: make $target ($((SECONDS - began)) s)" | tee "$name.tap"
done
