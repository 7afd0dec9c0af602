#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh FUZZER SEEDS TAP RUNS SEED
# Runs one fuzzer from a fresh corpus. An input that breaks it is kept beside the TAP file.
set -euo pipefail

fuzzer=$1 seeds=$2 tap=$3 runs=$4 seed=$5
name=${fuzzer##*/}
log=${tap%.tap}.log
corpus=$(mktemp -d)
trap 'rm -r "$corpus"' EXIT
mkdir -p "${tap%/*}"

count=0
while IFS= read -r line; do
	[[ $line != '# SPDX'* ]] || continue
	count=$((count + 1))
	printf '%b' "$line" >"$corpus/$count"
done <"$seeds"

if "$fuzzer" -seed="$seed" -runs="$runs" -max_len=512 -timeout=60 \
	-artifact_prefix="${tap%.tap}-" "$corpus" >"$log" 2>&1; then
	echo "ok $name: $runs inputs from seed $seed" | tee "$tap"
else
	tail -n 60 "$log"
	echo "not ok $name: seed $seed, see $log" | tee "$tap"
fi
