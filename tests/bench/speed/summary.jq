# SPDX-License-Identifier: GPL-2.0
# From the list of runs to results.json: each figure's spread over the seeds, and its ratio to stock's.

def spread: map(values) | select(length > 0) | {mean: (add / length), min: min, max: max};
def geometric_mean: if min > 0 then map(log) | add / length | exp else 0 end;

# Like group_by, but the groups keep the order in which they first appear.
def groups(key): to_entries | group_by(.value | key) | sort_by(.[0].key) | map(map(.value));

def spreads($keys): . as $all | $keys | map({(.): (. as $key | $all | map(.[$key]) | spread)}) | add;

def summarise_service:
	{name: .[0].name}
	+ (map(.cpus = (.workloads | map(.cpus) | add)
		| .residency = (.workloads | map(.residency) | spread.mean // null))
		| spreads(["requests_per_s", "cpu_us", "p50_us", "p99_us", "cpus", "residency"]));

def summarise_arm:
	{arm: .[0].arm, services: (map(.services[]) | groups(.name) | map(summarise_service))}
	+ (map(.cpus = ([.services[].workloads[].cpus] | add)
		| if .instructions then
			.l2_misses_per_1000 = .l2_misses / .instructions * 1000
			| .llc_misses_per_1000 = .llc_misses / .instructions * 1000
		else . end)
		| spreads(["cpus", "capacity_per_s", "l2_misses_per_1000", "llc_misses_per_1000"]));

# A service that finished no request has no other figure, and counts as infinitely slow.
def ratio($ours; $stock): ($ours.mean // infinite) / ([$stock.mean // infinite, 1e-9] | max);

def compare_service($stock):
	.against_stock = {
		requests: ratio(.requests_per_s; $stock.requests_per_s),
		per_cpu: (1 / ratio(.cpu_us; $stock.cpu_us)),
		p50: ratio(.p50_us; $stock.p50_us),
		p99: ratio(.p99_us; $stock.p99_us)}
	| .loses = (.against_stock | .requests < 0.97 or .p99 > 1.15);

def compare_arm($stock):
	.services |= map(.name as $name | compare_service($stock.services[] | select(.name == $name)))
	| (.services | map(.against_stock)) as $ratios
	| .against_stock = (["requests", "per_cpu", "p99"]
		| map(. as $key | {($key): ($ratios | map(.[$key]) | geometric_mean)}) | add)
	| if .capacity_per_s then .against_stock.capacity = ratio(.capacity_per_s; $stock.capacity_per_s)
	else . end;

def summarise_row:
	(.[0] | {machine, miss, row, limit_us} | with_entries(select(.value)))
	+ {arms: (groups(.arm) | map(summarise_arm)
		| (.[] | select(.arm == "stock")) as $stock | map(compare_arm($stock)))};

{$about, seeds: (map(.seed) | unique), rows: (groups([.machine, .miss, .row]) | map(summarise_row)), runs: .}
