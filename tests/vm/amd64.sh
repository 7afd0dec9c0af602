# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The x86-64 guest of run.sh.
# shellcheck disable=SC2154,SC2034 # run.sh has the variables

console=ttyS0
kernel_image=$kernel/vmlinuz
# Nehalem is a model whose dies QEMU presents as separate L3s, given a CPUID level that has them.
board=(-cpu 'Nehalem,level=0x20')
# Under a counted clock the default firmware, which starts every CPU, would take minutes.
[[ ! $counted ]] || board+=(-bios qboot.rom)
# Page table isolation would spend much of the time flushing the emulated TLB.
append=" pti=off tsc=reliable no_timer_check$append"

# The boot protocol's header tells where the compressed kernel is. Its last four bytes are a length.
# uncompress TOOL OUTPUT
uncompress() {
	local sectors offset length
	sectors=$(od -An -j $((0x1f1)) -N 1 -t u1 "$kernel/vmlinuz")
	read -r offset length < <(od -An -j $((0x248)) -N 8 -t u4 "$kernel/vmlinuz")
	dd if="$kernel/vmlinuz" bs=1M iflag=skip_bytes,count_bytes status=none \
		skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4)) | "$1" -dc >"$2"
}

# A guest would spend a sixth of its boot on that, so the host does it once, where QEMU can boot the result.
if [[ $counted && -d $kernel/root ]] && grep -qx CONFIG_PVH=y "$kernel/build/.config"; then
	# A kernel in any other format uncompresses itself.
	packer=$(sed -nE 's/^CONFIG_KERNEL_(XZ|ZSTD)=y$/\L\1/p' "$kernel/build/.config")
	if [[ $packer ]]; then
		kernel_image=$kernel/plain/vmlinux
		cached "$kernel/plain" uncompress "$packer" "$kernel_image"
	fi
fi

describe_machine() {
	[[ $caches == l3 ]] || die "only arm64 guests have a choice of caches"
}
