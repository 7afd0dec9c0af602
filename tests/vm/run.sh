#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Boots a kernel in QEMU with a busybox initramfs and runs one script in it. The script's output is
# this program's. Succeeds only if the script did and the kernel logged no warning, oops or stall.
set -euo pipefail
# shellcheck source=tests/vm/common.sh
. "$(dirname "$0")/common.sh"
PATH=$PATH:/usr/sbin:/sbin

usage() {
	cat >&2 <<-EOF
		Usage: run.sh [OPTION]... SCRIPT
		  --kernel NAME    see kernel.sh (debian13)
		  --machine NAME   llc4: 4 LLCs x 2 cores x 2 threads (the default)
		                   llc2: 2 LLCs x 2 cores x 2 threads
		                   mono: 1 LLC x 4 cores x 2 threads
		                   numa2: 2 nodes x 1 LLC x 4 cores
		                   numa4: 2 nodes x 2 LLCs x 2 cores x 2 threads
		                   tiny: 2 LLCs x 2 cores
		                   clustersN: N LLCs x 4 cores
		                   smpN: 1 LLC x N cores
		                   wideN: N / 8 LLCs x 8 cores
		  --caches KIND    on arm64, what each "LLC" above shares: l3 (the default), l2, or with
		                   private, nothing
		  --program PATH   put a host program or library in /bin, with the libraries that it needs;
		                   for another architecture, that of the same Debian package
		  --file SRC[:DST] copy a file or directory
		  --driver NAME    load one of the kernel's own modules
		  --append TEXT    add to the kernel command line
		  --qemu TEXT      add QEMU arguments; a later -cpu or -m wins
		  --accel NAME     QEMU's -accel (single-threaded TCG); "fastest" is KVM if usable
		  --counted        the guest's clock counts instructions, so the host's load cannot reach it
		  --uncounted      undo an earlier --counted
		  --out DIR        receive what the script leaves in /out
		  --log FILE       keep the kernel's console
		  --timeout S      give up after S seconds (1800)
		  --no-module      leave out /affinity_tailor.ko and the tests' modules
		With HOOKING=ftrace in the environment, the guest's load_module hooks that way.
	EOF
	exit 2
}

accel=$emulation
kernel=debian13 machine=llc4 caches=l3 append=${HOOKING:+ hooking=$HOOKING}
out='' log='' timeout=1800 with_module=1 counted=''
programs=() files=() drivers=() extra=()
while (($# > 1)); do
	case $1 in
	--kernel) kernel=$2 ;;
	--machine) machine=$2 ;;
	--caches) caches=$2 ;;
	--program) programs+=("$2") ;;
	--file) files+=("$2") ;;
	--driver) drivers+=("$2") ;;
	--append) append+=" $2" ;;
	--qemu) read -ra words <<<"$2" && extra+=("${words[@]}") ;;
	--accel) accel=$2 ;;
	--out) out=$2 ;;
	--log) log=$2 ;;
	--timeout) timeout=$2 ;;
	--counted) counted=1 && shift && continue ;;
	--uncounted) counted='' && shift && continue ;;
	--no-module) with_module='' && shift && continue ;;
	*) usage ;;
	esac
	shift 2
done
[[ $# == 1 && -f $1 ]] || usage
script=$1
kernel=$("$top/tests/vm/kernel.sh" "$kernel")
arch=$(arch_of "$kernel")
[[ $accel != fastest ]] || accel=$(fastest_accelerator)
[[ $accel != kvm ]] || counted=''

# An instruction of any CPU takes 4 ns, and idle time is skipped.
[[ ! $counted ]] || extra=(-icount 'shift=2,sleep=off' "${extra[@]}")

case $machine in
llc4) shape=(-smp '16,sockets=1,dies=4,cores=2,threads=2') ;;
llc2) shape=(-smp '8,sockets=1,dies=2,cores=2,threads=2') ;;
mono) shape=(-smp '8,sockets=1,cores=4,threads=2') ;;
numa2) shape=(-smp '8,sockets=2,cores=4,threads=1'
	-object 'memory-backend-ram,id=m0,size=1G' -numa 'node,memdev=m0,cpus=0-3'
	-object 'memory-backend-ram,id=m1,size=1G' -numa 'node,memdev=m1,cpus=4-7') ;;
numa4) shape=(-smp '16,sockets=2,dies=2,cores=2,threads=2'
	-object 'memory-backend-ram,id=m0,size=1G' -numa 'node,memdev=m0,cpus=0-7'
	-object 'memory-backend-ram,id=m1,size=1G' -numa 'node,memdev=m1,cpus=8-15') ;;
tiny) shape=(-smp '4,sockets=1,dies=2,cores=2,threads=1') ;;
clusters*) shape=(-smp "$((${machine#clusters} * 4)),sockets=1,dies=${machine#clusters},cores=4,threads=1") ;;
smp*) shape=(-smp "${machine#smp},sockets=1,cores=${machine#smp},threads=1") ;;
wide*) shape=(-smp "${machine#wide},sockets=1,dies=$((${machine#wide} / 8)),cores=8,threads=1") ;;
*) usage ;;
esac

# shellcheck source=tests/vm/amd64.sh
. "$top/tests/vm/$arch.sh"
emulator=$(emulator)
work=$(mktemp -d)
root=$work/root
qemu=''
trap '[[ -z $qemu ]] || kill "$qemu" 2>/dev/null; rm -rf "$work"' EXIT
log=${log:-$work/console}

add_file() {
	mkdir -p "$root$(dirname "$2")"
	cp -rLT "$1" "$root$2"
}

# add_foreign_libraries FILE TREE: ldd works only on the host's own programs.
add_foreign_libraries() {
	local name library
	for name in $(readelf -d "$1" 2>/dev/null | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p'); do
		[[ ! -e $root/lib/$name ]] || continue
		library=$(find "$2" -path "*/$(triplet)/*" -name "$name" -print -quit)
		add_file "${library:?no $name for $1}" "/lib/$name"
		add_foreign_libraries "$library" "$2"
	done
}

add_foreign_program() {
	local path=$1 tree package
	tree=$(sysroot)
	if [[ $path == /* ]]; then
		package=$({ dpkg -S "$path" || dpkg -S "${path#/usr}"; } 2>/dev/null | cut -d: -f1) ||
			die "no package has $path"
		[[ $(find "$tree" -name "${path##*/}" -path '*/[bl]i[nb]/*') ]] || tree=$(program_tree "$package")
		path=$(find "$tree" -name "${path##*/}" -path '*/[bl]i[nb]/*' -print -quit)
	fi
	add_file "$path" "/bin/${1##*/}"
	add_foreign_libraries "$path" "$tree"
}

add_program() {
	local path library
	path=$(command -v "$1") || path=$1
	[[ -f $path ]] || path=/usr/lib/$(arch=$host_arch triplet)/$1
	[[ -f $path ]] || die "no program $1"
	[[ ! $(foreign) ]] || { add_foreign_program "$path"; return; }
	add_file "$path" "/bin/${1##*/}"
	for library in $(ldd "$path" 2>/dev/null | grep -o '/[^ ]*' || true); do
		add_file "$library" "$library"
	done
}

add_driver() {
	local path name
	cached "$kernel/indexed" depmod -b "$kernel/root" "${kernel##*/}"
	modprobe -d "$kernel/root" -S "${kernel##*/}" --show-depends "$1" >"$work/depends"
	while read -r _ path _; do
		name=/drivers/$(basename "${path%.xz}")
		[[ -f $path && ! -e $root$name ]] || continue
		xz -dcf "$path" >"$root$name"
		echo "$name" >>"$root/drivers/order"
	done <"$work/depends"
}

mkdir -p "$root"/{bin,dev,drivers,etc,out,proc,run,sys,tmp}
touch "$root/drivers/order"
add_program busybox
for applet in $(busybox --list); do
	[[ $applet == busybox ]] || ln -s busybox "$root/bin/$applet"
done
for program in "${programs[@]}"; do
	rm -f "$root/bin/${program##*/}"
	add_program "$program"
done
for file in "${files[@]}"; do
	add_file "${file%%:*}" "${file#*:}"
done
if [[ $with_module ]]; then
	built=$("$top/tests/vm/module.sh" "$kernel")
	for module in "$built"/*.ko "$built"/tests/*.ko; do
		PATH=$kernel/bin:$PATH "$(triplet)-strip" -g -o "$root/${module##*/}" "$module"
	done
fi
if [[ $out ]]; then
	[[ ! -d $kernel/root ]] || drivers+=(virtio_pci virtio_blk)
	truncate -s 8G "$work/out.tar"
	extra+=(-drive "file=$work/out.tar,format=raw,if=virtio")
fi
for driver in "${drivers[@]}"; do
	add_driver "$driver"
done
add_file "$top/tests/vm/init.sh" /init
add_file "$top/tests/guest/lib.sh" /lib.sh
add_file "$script" /script.sh
(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initramfs"

command=("$emulator" -nodefaults -no-reboot -display none -accel "$accel" -m 2G "${board[@]}" "${shape[@]}")
describe_machine "${command[@]}" "${extra[@]}"

take_guest_slot
mkdir -p "$(dirname "$log")"
# With every tick due at the same instant, one emulated CPU would run for a whole tick at a time.
cmdline="console=$console loglevel=5 skew_tick=1 cryptomgr.notests
	panic=-1 oops=panic panic_on_warn=1 softlockup_panic=1 sysctl.kernel.hung_task_panic=1
	sysctl.kernel.panic_on_rcu_stall=1$append"
timeout --foreground "$timeout" "${command[@]}" \
	-kernel "$kernel_image" -initrd "$work/initramfs" -append "${cmdline//$'\n\t'/ }" \
	-serial "file:$log" -serial stdio "${extra[@]}" </dev/null &
qemu=$!
status=0
wait "$qemu" || status=$?
qemu=''

fail() {
	tail -n 80 "$log" >&2
	die "$1"
}

((status != 124)) || fail "the guest did not finish within $timeout s"
((status == 0)) || fail "QEMU failed with status $status"
! grep -aE 'WARNING: (CPU|possible|susp|incons|.* CPU#)|BUG:|Oops|Kernel panic|detected stall' "$log" >&2 ||
	fail "the guest's kernel complained"
if [[ $out ]]; then
	mkdir -p "$out"
	tar -C "$out" --no-same-owner -mxf "$work/out.tar"
fi
grep -aq 'guest-verdict: pass' "$log" || fail "the guest's script failed"
