# SPDX-License-Identifier: GPL-2.0
# From the list of runs to results.json: each figure's spread over the repeats, and the targets.

def spread: {mean: (add / length), min: min, max: max};

# Like group_by, but the groups keep the order in which they first appear.
def groups(key): to_entries | group_by(.value | key) | sort_by(.[0].key) | map(map(.value));

def figure_spreads:
	map(del(.repeat) | to_entries[] | select(.value | type == "number"))
	| groups(.key) | map({(.[0].key): (map(.value) | spread)}) | add;

# A tenant with several clients has their total throughput, and the worst of their latencies.
def score_spreads:
	map(.scores | groups(.tenant)[] | {
		tenant: .[0].tenant,
		operations_per_s: (map(.operations_per_s) | add),
		p99_us: (map(.p99_us) | max)})
	| groups(.tenant) | map({(.[0].tenant): figure_spreads}) | add // {};

def summarise_row: {
	row: .[0].row,
	arms: (groups(.arm) | map({(.[0].arm): (figure_spreads + {scores: score_spreads})}) | add)};

def ratio($figure): .arms.unified[$figure].mean / ([.arms.stock[$figure].mean, 1e-9] | max);

def at_least($figure; $value; $bound):
	{row, $figure, $value, relation: "at least", $bound, met: ($value >= $bound)};
def at_most($figure; $value; $bound):
	{row, $figure, $value, relation: "at most", $bound, met: ($value <= $bound)};

# Those of "unified". Within the spread means that its mean is no more than stock's worst repeat.
def targets:
	(select(.row == "mix-60")
		| at_least("residency"; .arms.unified.residency.mean; 0.9),
		at_most("tenant_switches_ratio"; ratio("tenant_switches_per_s"); 0.3)),
	(select(.arms.stock.modelled_llc_mpki)
		| at_most("modelled_llc_misses_ratio"; ratio("modelled_llc_mpki");
			if .row | startswith("mix-") then 0.7 else 1.05 end)),
	at_least("cpus_obtained_ratio"; ratio("cpus_obtained"); 0.97),
	at_most("idle_wait_ms_per_s"; .arms.unified.idle_wait_ms_per_s.mean;
		.arms.stock.idle_wait_ms_per_s.max);

(groups(.row) | map(summarise_row)) as $rows
| {$machine, repeats: (map(.repeat) | max), targets: ($rows | map(targets)), $rows, runs: .}
