#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: FLAGS=... file.sh FILE OUTPUT
# Runs the linters that apply to FILE. Each line that they object with goes to OUTPUT, behind the
# linter's name.
set -euo pipefail

file=$1 output=$2
read -ra flags <<<"${FLAGS:?}"
: >"$output.part"

run() {
	local name=$1 said
	shift
	said=$("$@" 2>&1) || awk -v name="$name" '{ print name ": " $0 }' <<<"${said:-$file: failed}" >>"$output.part"
}

tidy_kernel_code() {
	local kernel common
	kernel=$(tests/vm/kernel.sh debian12-amd64)
	common=$(echo "$kernel"/root/usr/src/*-common)
	# The analyzer cannot see through the kernel's inline assembly, and its idioms trip the rest.
	local off='-clang-analyzer-*,-performance-*,-bugprone-reserved-identifier,-bugprone-branch-clone'
	clang-tidy --quiet --header-filter='(^|/)(module|kunit)/[a-z/]*\.h' --checks="$off" \
		"$file" -- --target=x86_64-linux-gnu -std=gnu11 -nostdinc -O2 -w -D__KERNEL__ -DMODULE -DCC_USING_FENTRY \
		-DKBUILD_MODNAME='"lint"' -DAT_VERSION='"lint"' -Iinclude -Imodule -Itests/lint \
		-isystem"$common"/{arch/x86/include,include,arch/x86/include/uapi,include/uapi} \
		-isystem"$kernel"/build/{include,arch/x86/include/generated{,/uapi},include/generated/uapi} \
		-include linux/kconfig.h -include linux/compiler_types.h
}

run licence grep -qm1 'SPDX-License-Identifier: GPL-2.0' "$file"
case $file in
*.[ch]) run clang-format clang-format --dry-run -Werror "$file" ;;&
*.bpf.c) ;;
*.c)
	if [[ $file == @(module|kunit|tests/*/modules)/* ]]; then
		run clang-tidy tidy_kernel_code
	else
		gcc "${flags[@]}" -MM -MP -MT "$output" -MF "${output%.found}.d" "$file" || true
		run clang-tidy clang-tidy --quiet "$file" -- "${flags[@]}" \
			-Xclang -analyzer-config -Xclang max-nodes=20000
	fi
	;;&
userspace/*.c)
	run Werror gcc "${flags[@]}" -O2 -Werror -c -o /dev/null "$file"
	run sparse cgcc -no-compile -Wsparse-error -Wno-declaration-after-statement \
		-Wno-transparent-union -D__STDC_NO_VLA__ "${flags[@]}" -c "$file"
	;;
*.[ch]) ;;
*) run shellcheck shellcheck -x -f gcc "$file" ;;
esac
mv "$output.part" "$output"
