# SPDX-License-Identifier: GPL-2.0
# From the list of runs to results.json: each figure's spread over the repeats, and the targets.

def spread: {mean: (add / length), min: min, max: max};

# Like group_by, but the groups keep the order in which they first appear.
def groups(key): to_entries | group_by(.value | key) | sort_by(.[0].key) | map(map(.value));

def figure_spreads:
	map(del(.repeat) | to_entries[] | select(.value | type == "number"))
	| groups(.key) | map({(.[0].key): (map(.value) | spread)}) | add;

# A workload with several clients has their total throughput, and the worst of their latencies.
def score_spreads:
	map(.scores | groups(.workload)[] | {
		workload: .[0].workload,
		operations_per_s: (map(.operations_per_s) | add),
		p99_us: (map(.p99_us) | max)})
	| groups(.workload) | map({(.[0].workload): figure_spreads}) | add // {};

def summarise_row: {
	row: .[0].row,
	arms: (groups(.arm) | map({(.[0].arm): (figure_spreads + {scores: score_spreads})}) | add)};

def ratio($figure): .arms[.arm][$figure].mean / ([.arms.stock[$figure].mean, 1e-9] | max);

def at_least($figure; $value; $bound):
	{row, arm, $figure, $value, relation: "at least", $bound, met: ($value >= $bound)};
def at_most($figure; $value; $bound):
	{row, arm, $figure, $value, relation: "at most", $bound, met: ($value <= $bound)};

def against_best_cas($figure):
	.arms[.arm][$figure].mean / ([.arms["cas", "cas-eager"][$figure].mean] | max);

def misses_bound:
	({"mix-30": 0.7, "mix-60": 0.17, "mix-90": 0.33, split: 0.45}
		+ (if .arm == "wait" then {"mix-60": 0.12, "mix-90": 0.20} else {} end)) as $bounds
	| $bounds[.row] // 1.05;

# Those of .arm. Within the spread means that its mean is no more than stock's worst repeat.
def targets:
	(select(.row == "mix-60" and .arm == "unified")
		| at_least("residency"; .arms.unified.residency.mean; 0.9),
		at_most("workload_switches_ratio"; ratio("workload_switches_per_s"); 0.3)),
	(select(.arms.stock.modelled_llc_mpki)
		| at_most("modelled_llc_misses_ratio"; ratio("modelled_llc_mpki"); misses_bound)),
	(select((.arms.cas // .arms["cas-eager"]).modelled_ipc)
		| at_least("modelled_throughput_ratio"; against_best_cas("modelled_ipc");
			if .row == "mix-60" or .row == "mix-90" then 1 else 0.98 end)),
	(select(.row | test("^mix-|^burst$"))
		| at_most("wakeup_p99_ratio"; ratio("wakeup_p99_us"); if .arm == "wait" then 1.15 else 1.05 end)),
	at_least("cpus_obtained_ratio"; ratio("cpus_obtained"); 0.97),
	(select(.arm == "unified") | at_most("idle_wait_ms_per_s"; .arms.unified.idle_wait_ms_per_s.mean;
		.arms.stock.idle_wait_ms_per_s.max));

(groups(.row) | map(summarise_row)) as $rows
| {$machine, repeats: (map(.repeat) | max), targets: ($rows | map(. + {arm: ("unified", "wait")} | select(.arms[.arm]) | targets)), $rows, runs: .}
