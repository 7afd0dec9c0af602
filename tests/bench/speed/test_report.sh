#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The way from runs to the report, on invented runs, and the refusal of wrong choices. Prints TAP.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/speed/common.sh
. "$here/common.sh"

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# run ROW ARM SEED MORE-JSON NAME:REQUESTS:CPU-US:P99...
run() {
	jq -nc --arg row "$1" --arg arm "$2" --argjson seed "$3" --argjson more "$4" '
		{machine: "small", miss: 200, $row, $arm, $seed} + $more + {services: [$ARGS.positional[]
			| split(":") | .[1:] |= map(fromjson)
			| {name: .[0], requests_per_s: .[1], cpu_us: .[2], p50_us: .[3], p99_us: .[3],
				workloads: [{cpus: 1}]}]}' --args "${@:5}"
}

# says CASE TEXT WANTED
says() {
	if [[ $2 == *"$3"* ]]; then echo "ok bench: $1"; else echo "not ok bench: $1: no '$3'"; fi
}

{
	run two stock 1 {} a:900:10:100 b:1000:10:100
	run two stock 2 {} a:1100:10:100 b:1000:10:100
	run two unified 1 {} a:2000:5:50 b:500:5:100
	run two unified 2 {} a:2000:5:50 b:500:5:100
	run late stock 1 {} a:1000:10:100
	run late unified 1 {} a:1000:10:116
	run starved stock 1 {} a:1000:10:100
	run starved unified 1 {} a:0:null:null
	run capacity stock 1 '{"limit_us": 3000, "capacity_per_s": 400}' a:400:10:100
	run capacity unified 1 '{"limit_us": 3000, "capacity_per_s": 600}' a:600:10:2000
} >"$out/runs.json"
overview=$(report '{"simulated": true, "kernel": "7"}')

says 'simulated figures are called so' "$overview" 'All figures are simulated'
says 'each loss is listed, the worst first, and nothing else' \
	"$(sed -n '/^### Losses/,/^### Machine/p' <<<"$overview" | cut -s -d'|' -f2,4-6 | tail -n +3 | xargs)." \
	'starved | a | 0.00 | ∞ two | b | 0.50 | 1.00 late | a | 1.00 | 1.16.'
says "a row's ratios are geometric means" "$overview" '| two | 2.0 | 1.00 / 2.00 / 0.71 |'
says 'capacities are compared' "$overview" '| 3000 | 400 ±0 (1.00) | 600 ±0 (1.50) |'
says 'each service has its spread' "$(<"$out/results.md")" '| a | stock | 1000 ±100 | 10.0 ±0.0 |'

for choice in ROWS=mix ARMS=fast MACHINES=tiny MISSES=cheap REPEATS=0; do
	says "$choice is refused" "$(env "$choice" "$here/simulated.sh" "$out" 2>&1 || true)" "'${choice#*=}'"
done
