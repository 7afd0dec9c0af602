#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh VERSION RESULTS [STAGE]...
# Runs stages/*.sh in a Debian guest with systemd, one boot each. A stage starts from the disk that
# its parent left in build/system, so one can be run again without those before it.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/../vm/common.sh"
cd "$top"

version=$1 results=$2
shift 2
work=$top/build/system
all=(install steer pod unsupported upgrade kernel remove clone uninstall)
(($#)) || set -- "${all[@]}"

# setting STAGE KEY: the value on the stage's "# KEY:" line.
setting() {
	sed -n "s/^# $2: //p" "tests/system/stages/$1.sh"
}

# The guest with its first kernel does not depend on the checkout, so it is kept in the cache.
disk_of() {
	case $1 in
	root) echo "$root/root.img" ;;
	base) echo "$root/base.qcow2" ;;
	*) echo "$work/$1.qcow2" ;;
	esac
}

discard() {
	local child
	rm -f "$(disk_of "$1")"
	for child in "${all[@]}"; do
		[[ $(setting "$child" parent) != "$1" ]] || discard "$child"
	done
}

# payload NEED: fills a directory, unless that was done from the same source, and prints it.
payload() {
	local dir=$work/$1 source
	source=$(git ls-files -z --cached --others --exclude-standard -- . ':!tests' ':!*.md' |
		xargs -0 cat tests/system/payload.sh | sha256sum)
	if [[ $1 == git ]] || ! grep -qsxF "$source" "$dir.source"; then
		rm -rf "$dir" "$dir.source" && mkdir "$dir"
		tests/system/payload.sh "$1" "$dir" "$version" "$root" >&2 || return
		echo "$source" >"$dir.source"
	fi
	echo "$dir"
}

pack_stage() {
	local payload=$work/payload need made
	rm -rf "$payload" && mkdir -p "$payload"
	for need in $(setting "$1" needs); do
		made=$(payload "$need") && cp -rl "$made"/* "$payload" || return
	done
	cp tests/guest/lib.sh "$payload/guest-lib.sh"
	cp tests/system/{lib,light}.sh "tests/system/stages/$1.sh" "$payload"
	cat >"$payload/run.sh" <<-EOF
		exec </dev/null >/dev/ttyS1 2>&1
		stty -opost <&1
		export VERSION=$version NEW_KERNEL=$(<"$root/6.12/release")
		env --default-signal=PIPE bash $1.sh && echo 'stage passed'
		stty opost <&1
	EOF
	tar -C "$payload" --owner=0 --group=0 -cf "$work/payload.tar" .
}

# boot KERNEL DISK CONSOLE: two LLCs of two cores. The subshell gives the slot back.
boot() (
	take_guest_slot
	timeout --foreground 3600 qemu-system-x86_64 -nodefaults -no-reboot -display none \
		-accel "$emulation" -cpu Nehalem -m 3G -smp 4,sockets=1,dies=2,cores=2,threads=1 \
		-kernel "$root/$1/vmlinuz" -append "root=PARTUUID=aff17a11-01 rootwait rw \
			console=ttyS0 loglevel=5 skew_tick=1 tsc=reliable no_timer_check \
			cryptomgr.notests mitigations=off norandmaps \
			panic=-1 oops=panic panic_on_warn=1" \
		-drive "file=$2,if=none,id=root,cache=unsafe" -device nvme,drive=root,serial=root \
		-drive "file=$work/payload.tar,format=raw,if=none,id=stage" \
		-device nvme,drive=stage,serial=stage \
		-serial "file:$3" -serial stdio </dev/null
)

run_stage() {
	local disk parent format=qcow2 log=$results/system-$1.log
	disk=$(disk_of "$1") parent=$(disk_of "$(setting "$1" parent)")
	[[ $parent != *.img ]] || format=raw
	discard "$1"
	: >"$log"
	[[ -e $parent ]] || { echo "run the stage $(setting "$1" parent) first" >"$log" && return 1; }
	pack_stage "$1" >"$log" 2>&1 || return
	qemu-img create -q -f qcow2 -F $format -b "$parent" "$disk.new" || return
	boot "$(setting "$1" kernel)" "$disk.new" "$results/system-$1.console" >>"$log" || return
	[[ $1 != base ]] || grep -qx 'stage passed' "$log" || return
	mv "$disk.new" "$disk"
	grep -qx 'stage passed' "$log"
}

report_stage() {
	local log=$results/system-$1.log tap=$results/system-$1.tap status=0
	echo "-- $1"
	run_stage "$1" || status=$?
	# One space and a name: the lines of atctl doctor begin with "ok" too.
	sed -nE "s/^(ok|not ok) ([a-z])/\1 $1: \2/p" "$log" >"$tap"
	if ((status)); then
		grep -q '^not ok' "$tap" || echo "not ok $1: the stage did not finish" >>"$tap"
		tail -n 60 "$log" | sed "s/^/$1 | /"
	fi
	cat "$tap"
}

for stage; do
	[[ " ${all[*]} " == *" $stage "* ]] || die "unknown stage '$stage'; the stages are ${all[*]}"
done
root=$(tests/system/root.sh)
mkdir -p "$work" "$results"
[[ -e $(disk_of base) ]] || report_stage base
for stage; do
	report_stage "$stage"
done
