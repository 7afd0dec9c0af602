# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The guest's side of crowd.sh. Prints "ARM CASE INSTRUCTIONS FOUND" for each measurement.
# shellcheck source=tests/bench/cost/lib.sh
. /cost.sh

last=$(sed 's/.*-//' /sys/devices/system/cpu/possible)

# measure ARM CASE SPARED-CPU
measure() {
	echo "$3" >$COST/spared
	echo "$1 $2 $(selection masked) $(cat $COST/found)"
}

load_module
online_up_to $((last + 1))
mkdir -p $CG/masked
echo 1 >$COST/all_busy
nlcheck set "$(stat -c %i $CG/masked)" 1 $MASK_CPU 3
measure ours busy -1
measure ours lone "$last"
nlcheck set "$(stat -c %i $CG/masked)" 0 1 2 3 4 5 6 7
measure ours busy-llc -1
measure ours lone-llc "$last"
nlcheck set "$(stat -c %i $CG/masked)" 8 9 10 11 12 13 14 15
measure ours busy-away -1
unload_module
measure stock busy -1
measure stock lone "$last"
