#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: load-module [UNIT]...
# Loads the module once no other livepatch is on its way in. The kernel runs one transition at a
# time and refuses a second with EBUSY, and that must not happen to a security fix because of us.
# The UNITs are services that load livepatches. Tests put a /sys and a /proc under $AT_ROOT.
set -eu
PATH=$PATH:/usr/sbin:/sbin

root=${AT_ROOT-}
# A daemon counts as started before it has loaded the patches that it keeps on disk.
DAEMON_START_S=60
# A loader pauses between one patch and the next.
QUIET_S=3
LIMIT_S=120

patches_in_transition() {
	for patch in "$root"/sys/kernel/livepatch/*; do
		! grep -qsx 1 "$patch/transition" || echo "the livepatch ${patch##*/} is in transition"
	done
}

# K is the taint of a livepatch, which a module has from before its initialisation.
patches_being_loaded() {
	grep -slx coming "$root"/sys/module/*/initstate | while read -r state; do
		module=${state%/*}
		! grep -qs K "$module/taint" || echo "the livepatch ${module##*/} is being loaded"
	done
}

loaders_starting() {
	[ $# -gt 0 ] || return 0
	read -r now _ <"$root/proc/uptime"
	systemctl show --property Id,ActiveState,SubState,ActiveEnterTimestampMonotonic "$@" |
		awk -v RS= -v since=$((${now%.*} - DAEMON_START_S)) '{
			for (i = 1; i <= NF; i++)
				if (split($i, pair, "=") == 2)
					unit[pair[1]] = pair[2]
			if (unit["ActiveState"] == "activating" && unit["SubState"] !~ /^auto-restart/ ||
			    unit["SubState"] == "running" &&
			    unit["ActiveEnterTimestampMonotonic"] / 1e6 > since)
				print unit["Id"], "has only just started"
		}'
}

wait_for_other_patches() {
	told='' quiet=$QUIET_S
	for _ in $(seq $LIMIT_S); do
		reason=$(patches_in_transition && patches_being_loaded && loaders_starting "$@")
		if [ "$reason" ]; then
			[ "$reason" = "$told" ] || echo "affinity-tailor: waiting, as $reason"
			told=$reason quiet=0
		elif [ $((quiet += 1)) -gt $QUIET_S ]; then
			return 0
		fi
		sleep 1
	done
	echo "affinity-tailor: not loading the module: after $LIMIT_S s, $told" >&2
	return 1
}

[ ! -d "$root/sys/module/affinity_tailor" ] || exit 0
wait_for_other_patches "$@"
exec modprobe --use-blacklist affinity_tailor
