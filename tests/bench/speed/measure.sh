# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Usage: measure.sh OUT SEED ROW...
# Runs each row under each arm on the machine that it is on, and adds a line for each run to
# OUT/runs.json. It loads and unloads the module, so only guest.sh and metal.sh call it, as root, in a
# network namespace of its own. Besides what run.sh needs, they set:
#	ARMS		with "unified" among them if "cpuset" is, which uses its masks
#	LOAD_MODULE	a command
#	TUNABLES	NAME=VALUE words for the module's sysfs directory, if any
# shellcheck disable=SC2153
set -eu
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/speed/run.sh
. "$here/run.sh"

out=$(realpath "$1") SEED=$2
shift 2
cas_as_found=''

tear_down() {
	set +e
	trap '' HUP INT TERM
	stop_agent
	[ ! -d $WORKLOADS ] || { stop_row && rmdir $WORKLOADS; }
	[ ! -d $SYSFS ] || unload_module
	# shellcheck disable=SC2086
	set_cas $cas_as_found
	rm -rf "$scratch"
}

# Beneath the module, Cache Aware Scheduling stays at its defaults, as it would on a user's machine.
set_kernel_for_arm() {
	case $arm in
	stock | cpuset | disabled) set_cas 0 1 ;;
	cas-eager) set_cas 1 100 ;;
	*) set_cas 1 1 ;;
	esac
	[ ! -d $SYSFS ] || if [ "$arm" = disabled ]; then echo 0; else echo 1; fi >$SYSFS/enabled
}

confine() {
	local workload mask
	while read -r workload mask; do
		echo "$mask" >"$WORKLOADS/$workload/cpuset.cpus"
	done <"$out/$row.unified/masks"
}

run_arm() {
	local figures
	mkdir -p "$out/$row.$arm"
	cd "$out/$row.$arm"
	set_kernel_for_arm
	make_row "$row"
	[ "$arm" != cpuset ] || confine
	start_row
	case $arm in
	unified | disabled) settle unified ;;
	chiplet | core) settle "$arm" ;;
	wait-*) settle unified "${arm#wait-}" ;;
	*) pass_ticks "$lead_ticks" ;;
	esac
	figures=$(measure_row "$row")
	stop_row
	[ ! -d $SYSFS ] || [ "$arm" = disabled ] || state_is steering ||
		fail "the module is $(cat $SYSFS/state)"
	echo "{\"row\": \"$row\", \"arm\": \"$arm\", \"seed\": $SEED, ${figures#?}" >>"$out/runs.json"
}

# run_rows ARMS ROW...: those of the ARMS that were chosen.
run_rows() {
	local arms="$1" row arm
	shift
	for row; do
		for arm in $arms; do
			case " $ARMS " in *" $arm "*) ;; *) continue ;; esac
			echo "$row, $arm"
			run_arm
		done
	done
}

trap tear_down EXIT
trap 'exit 1' HUP INT TERM
[ ! -d $CAS ] || cas_as_found="$(cat $CAS/enabled) $(cat $CAS/aggr_tolerance)"
set_up
start_module
# shellcheck disable=SC2086
run_rows "unified $(printf '%s\n' $ARMS | sed -n '/^wait-/p') chiplet core disabled" "$@"
unload_module
run_rows "stock cpuset" "$@"
if [ ! -d $CAS ]; then
	echo "Skipping the arms cas and cas-eager, as there is no $CAS"
elif [ "$llc_cpus" -eq "$cpus" ]; then
	echo "Skipping the arms cas and cas-eager, which do nothing under one LLC"
else
	run_rows "cas cas-eager" "$@"
fi
