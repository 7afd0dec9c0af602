#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: boot.sh BUILD-DIRECTORY MACHINE MISS-CYCLES OUT 'SCRIPT ARGUMENT...' [vm/run.sh OPTION]...
# Runs a script on a simulated machine that has the benchmark's programs, their data and tests/.
set -euo pipefail
shopt -s inherit_errexit
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/vm/common.sh
. "$here/../../vm/common.sh"

# What misses add to a request under the stock scheduler, for each 100 cycles that one costs.
declare -A stall_percent=([small]=40 [single]=0 [large]=8)

build=$(realpath "$1") machine=$2 miss=$3 out=$4 command=$5
shift 5
[[ $arch == amd64 && ${KERNEL-} != *arm64 ]] || die "the simulated machine needs an x86-64 host and kernel"
tree=$("$here/packages.sh")

# boot MACHINE MISS-CYCLES OUT COMMAND OPTION...
boot() {
	local path options=()
	for path in "$build"/{affinity-tailord,atctl,bench/bin/*}; do
		options+=(--program "$path")
	done
	for path in "$tree"/usr/lib/postgresql/*/lib/{dict_snowball,pg_prewarm,plpgsql}.so; do
		options+=(--file "$path:/lib/${path##*/}")
	done
	options+=(--file "$tree/usr/share/postgresql:/usr/share/postgresql")
	for path in bench/speed demo guest/lib.sh; do
		options+=(--file "$top/tests/$path:/tests/$path")
	done
	mkdir -p "$3"
	"$here/../machine/boot.sh" "$build" "$1" "$2" "$3/counts.json" "${options[@]}" \
		--append "command=\"$4\" STALL_PERCENT=$((26 + stall_percent[$1] * ($2 - 30) / 100))" \
		--out "$3" --log "$3/console" --timeout 7200 "${@:5}" "$here/guest.sh"
}

make_data() {
	echo "Making the data for PostgreSQL and Redis, once"
	boot single 200 "$data" '/tests/bench/speed/data.sh /out/data' --no-module
}

data=$cache/bench-data/$(cat "$here"/{data,programs}.sh <(echo "$tree") | sha256sum | cut -c1-8)
cached "$data" make_data
boot "$machine" "$miss" "$out" "$command" --file "$data/data:/data" "$@"
