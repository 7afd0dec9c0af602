# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The arm64 guest of run.sh. QEMU has clusters where x86 has dies, but describes no caches, so they
# are added to its device tree.
# shellcheck disable=SC2154,SC2034 # run.sh has the variables

console=ttyAMA0
kernel_image=$kernel/vmlinuz
board=(-machine 'virt,gic-version=max' -cpu "$([[ $accel == kvm ]] && echo host || echo neoverse-n1)")
shape=("${shape[@]/dies/clusters}")

# cache_node NAME LEVEL BYTES [NEXT]
cache_node() {
	echo "$1: $1 { compatible = \"cache\"; cache-unified; cache-level = <$2>; cache-size = <$3>;"
	echo "cache-line-size = <64>; cache-sets = <1024>; ${4:+next-level-cache = <&$4>;} };"
}

cache_nodes() {
	local cores=1 threads=1 cpu core cluster l2
	[[ ! ${shape[1]} =~ cores=([0-9]+),threads=([0-9]+) ]] ||
		cores=${BASH_REMATCH[1]} threads=${BASH_REMATCH[2]}
	for ((cpu = 0; cpu < ${shape[1]%%,*}; cpu++)); do
		core=$((cpu / threads)) cluster=$((cpu / threads / cores)) l2=l2_$((cpu / threads))
		case $caches in
		l3) cache_node "l3_$cluster" 3 $((16 << 20)) && cache_node $l2 2 $((1 << 20)) "l3_$cluster" ;;
		l2) l2=l2_$cluster && cache_node $l2 2 $((4 << 20)) ;;
		private) cache_node "l2_$core" 2 $((1 << 20)) ;;
		*) usage ;;
		esac
		echo "cpu@$cpu { i-cache-size = <65536>; d-cache-size = <65536>; next-level-cache = <&$l2>; };"
	done
}

# describe_machine QEMU-COMMAND...: adds to $extra what it takes to boot that machine.
describe_machine() {
	"$top/tests/packages.sh" device-tree-compiler
	"$@" -machine "dumpdtb=$work/bare.dtb" -serial null -serial null 2>"$work/said" ||
		die "$(<"$work/said")"
	{
		dtc -q -I dtb -O dts "$work/bare.dtb"
		echo '/ { cpus {' && cache_nodes && echo '}; };'
	} | dtc -q -I dts -O dtb -o "$work/machine.dtb"
	extra+=(-dtb "$work/machine.dtb")
}
