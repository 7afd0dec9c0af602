# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# A stage is a script that has one boot of a Debian guest with systemd. It starts from the disk that
# its parent left in build/system, so one can be run again without those before it. Its settings:
#   # parent: STAGE, or a root of root.sh
#   # kernel: old | new
#   # needs: what payload.sh makes
#   # firmware: secure | enrolling, which first confirms the waiting key at the console
# shellcheck source=tests/vm/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../vm/common.sh"
# shellcheck source=tests/system/firmware.sh
. "$top/tests/system/firmware.sh"
cd "$top" || exit

MOK_PASSWORD=tailor
COMMAND_LINE="root=PARTUUID=aff17a11-01 rootwait rw console=ttyS0 loglevel=5 skew_tick=1"
COMMAND_LINE+=" tsc=reliable no_timer_check cryptomgr.notests mitigations=off norandmaps"
COMMAND_LINE+=" panic=-1 oops=panic panic_on_warn=1"

# More QEMU arguments, and more files for the guest.
devices=() files=()

# use_stages DIR RELEASE VERSION RESULTS
use_stages() {
	stages=$1 release=$2 version=$3 results=$4 work=$top/build/system/$2
	suite=$(suite_of "$release")
	export suite
	qemu=$(emulator) kernels=$(tests/system/root.sh minimal)
	mkdir -p "$work" "$results"
}

# setting STAGE KEY: the value on the stage's "# KEY:" line.
setting() {
	sed -n "s/^# $2: //p" "$stages/$1.sh"
}

disk_of() {
	case $1 in
	minimal | full) echo "$(tests/system/root.sh "$1")/root.img" ;;
	*) echo "$work/$1.qcow2" ;;
	esac
}

discard() {
	local child
	rm -f "$(disk_of "$1")"
	for child in $(basename -s .sh "$stages"/*.sh); do
		[[ $(setting "$child" parent) != "$1" ]] || discard "$child"
	done
}

# payload NEED: fills a directory, unless that was done from the same source, and prints it.
payload() {
	local dir=$work/$1.payload source
	source=$({ [[ $1 == released ]] ||
		git ls-files -z --cached --others --exclude-standard -- . ':!tests' ':!*.md'; } |
		xargs -0 cat tests/system/{payload,builder}.sh | sha256sum)
	if [[ $1 == git ]] || ! grep -qsxF "$source" "$dir.source"; then
		rm -rf "$dir" "$dir.source" && mkdir "$dir"
		tests/system/payload.sh "$1" "$dir" "$version" >&2 || return
		echo "$source" >"$dir.source"
	fi
	echo "$dir"
}

pack_stage() {
	local payload=$work/payload need made
	rm -rf "$payload" && mkdir -p "$payload"
	for need in $(setting "$1" needs); do
		made=$(payload "$need") && cp -rlf "$made"/* "$payload" || return
	done
	cp tests/guest/lib.sh "$payload/guest-lib.sh"
	cp tests/system/{{lib,light,cases}.sh,ccache.conf} "$stages/$1.sh" "${files[@]}" \
		build/static/load "$payload"
	cat >"$payload/run.sh" <<-EOF
		exec </dev/null >/dev/ttyS1 2>&1
		stty -opost <&1
		export VERSION=$version NEW_KERNEL=$(<"$kernels/new/release") MOK_PASSWORD=$MOK_PASSWORD
		env --default-signal=PIPE bash $1.sh && echo 'stage passed'
		stty opost <&1
	EOF
	tar -C "$payload" --owner=0 --group=0 -cf "$work/payload.tar" .
}

# boot STAGE KEYBOARD QEMU-ARGUMENT...: two LLCs of two cores.
boot() {
	timeout --foreground 7200 "$qemu" -nodefaults -no-reboot -display none \
		-accel "$emulation" -cpu Nehalem,level=0x20 -m 3G \
		-smp 4,sockets=1,dies=2,cores=2,threads=1 "${@:3}" \
		-drive "file=$work/$1.qcow2.new,if=none,id=root,cache=unsafe" \
		-device nvme,drive=root,serial=root \
		-drive "file=$work/payload.tar,format=raw,if=none,id=stage" \
		-device nvme,drive=stage,serial=stage \
		-chardev "file,id=console,path=$results/system-$release-$1.console,input-path=$2" \
		-serial chardev:console -serial stdio "${devices[@]}" </dev/null
}

# boot_securely STAGE VMLINUZ: the firmware's variables pass from stage to stage, as the disk does.
boot_securely() {
	local ovmf variables console=$results/system-$release-$1.console keyboard options
	ovmf=$(firmware)/usr/share/OVMF variables=$work/$(setting "$1" parent).variables
	[[ -e $variables ]] || variables=$ovmf/OVMF_VARS_4M.ms.fd
	cp "$variables" "$work/$1.variables"
	make_boot_disk "$work/boot.img" "$2" "$COMMAND_LINE"
	options=(-machine 'q35,smm=on' -global 'driver=cfi.pflash01,property=secure,value=on'
		-drive "if=pflash,format=raw,readonly=on,file=$ovmf/OVMF_CODE_4M.secboot.fd"
		-drive "if=pflash,format=raw,file=$work/$1.variables"
		-drive "file=$work/boot.img,format=raw,if=none,id=boot"
		-device 'nvme,drive=boot,serial=boot,bootindex=0')
	if [[ $(setting "$1" firmware) == enrolling ]]; then
		rm -f "$console"
		exec {keyboard}< <(enrol_key "$console" $MOK_PASSWORD)
		trap 'kill $! 2>/dev/null || true' RETURN
		boot "$1" "/dev/fd/$keyboard" "${options[@]}" || return
	fi
	boot "$1" /dev/null "${options[@]}"
}

# The subshell gives the slot back.
boot_stage() (
	local vmlinuz
	vmlinuz=$kernels/$(setting "$1" kernel)/vmlinuz
	take_guest_slot
	if [[ $(setting "$1" firmware) ]]; then
		boot_securely "$1" "$vmlinuz"
	else
		boot "$1" /dev/null -bios qboot.rom -icount shift=0 -kernel "$vmlinuz" -append "$COMMAND_LINE"
	fi
)

# run_stage STAGE LOG
run_stage() {
	local disk parent format=qcow2
	disk=$(disk_of "$1") parent=$(disk_of "$(setting "$1" parent)")
	[[ $parent != *.img ]] || format=raw
	discard "$1"
	[[ -e $parent ]] || { echo "run the stage $(setting "$1" parent) first" >"$2" && return 1; }
	pack_stage "$1" >"$2" 2>&1 || return
	qemu-img create -q -f qcow2 -F $format -b "$parent" "$disk.new" || return
	boot_stage "$1" >>"$2" 2>&1 || return
	mv "$disk.new" "$disk"
	grep -qx 'stage passed' "$2"
}

report_stage() {
	local log=$results/system-$release-$1.log tap=$results/system-$release-$1.tap status=0
	local began=$SECONDS
	run_stage "$1" "$log" || status=$?
	echo "-- $release $1, $((SECONDS - began)) s"
	# One space and a name: the lines of atctl doctor begin with "ok" too.
	sed -nE "s/^(ok|not ok) ([a-z])/\1 $release $1: \2/p" "$log" >"$tap"
	if ((status)); then
		grep -q '^not ok' "$tap" || echo "not ok $release $1: the stage did not finish" >>"$tap"
		tail -n 60 "$log" | sed "s/^/$1 | /"
	fi
	cat "$tap"
}
