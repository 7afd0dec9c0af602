# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Secure Boot as a Debian host has it: OVMF with Microsoft's keys starts shim, which starts GRUB,
# which starts the signed kernel. Part of run.sh.
# shellcheck disable=SC2154 # common.sh sets cache and suite

# Prints the directory in which the suite's firmware and boot loaders are unpacked.
firmware() {
	local dir
	dir=$cache/system/firmware-$suite-$(candidate shim-signed | sha256sum | cut -c-12)
	cached "$dir" unpack "$dir" ovmf shim-signed shim-helpers-amd64-signed grub-efi-amd64-signed &&
		echo "$dir"
}

# make_boot_disk IMAGE VMLINUZ COMMAND-LINE
make_boot_disk() {
	local from
	from=$(firmware)/usr/lib
	truncate -s 0 "$1" && truncate -s 64M "$1"
	mformat -i "$1" -F ::
	mmd -i "$1" EFI EFI/BOOT EFI/debian
	mcopy -i "$1" "$from/shim/shimx64.efi.signed" ::EFI/BOOT/BOOTX64.EFI
	mcopy -i "$1" "$from/shim/mmx64.efi.signed" ::EFI/BOOT/mmx64.efi
	mcopy -i "$1" "$from/grub/x86_64-efi-signed/grubx64.efi.signed" ::EFI/BOOT/grubx64.efi
	mcopy -i "$1" "$2" ::vmlinuz
	printf 'linux /vmlinuz %s\nboot\n' "$3" | mcopy -i "$1" - ::EFI/debian/grub.cfg
}

# press CONSOLE TEXT KEY...: types the keys once the console shows TEXT.
press() {
	local key
	until grep -qsaF "$2" "$1"; do sleep 1; done
	for key in "${@:3}"; do
		sleep 2
		printf '%b' "$key"
	done
}

# enrol_key CONSOLE PASSWORD: what the operator types into shim's key manager, which then reboots.
enrol_key() {
	local down='\e[B'
	press "$1" 'Enroll MOK' "$down" '\r'
	press "$1" 'View key 0' "$down" '\r'
	press "$1" 'Enroll the key(s)?' "$down" '\r'
	press "$1" 'Password' "$2" '\r'
	press "$1" 'Reboot' '\r'
}
