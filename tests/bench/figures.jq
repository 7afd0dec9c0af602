# SPDX-License-Identifier: GPL-2.0
# What the tables and the chart share. Both read results.json.

def arms: .rows[0].arms as $ran | ["stock", "cas", "cas-eager", "cpuset", "chiplet", "core", "unified"]
	| map(select($ran[.])) + ($ran | keys_unsorted | map(select(startswith("wait"))));

def fixed($places):
	(. * pow(10; $places) | round | tostring) as $digits
	| (("0" * ($places + 1 - ($digits | length)) // "") + $digits) as $padded
	| if $places == 0 then $padded else $padded[:-$places] + "." + $padded[-$places:] end;

# Those that this run has.
def figures: .rows[0].arms.stock as $has | [
	{key: "residency", title: "Residency, %", scale: 100, places: 0},
	{key: "residency_ceiling", title: "Ceiling on residency, %", scale: 100, places: 0},
	{key: "llcs_touched", title: "LLCs touched by a workload", places: 1},
	{key: "llc_migrations_per_s", title: "Migrations across LLCs, a second", places: 0},
	{key: "workload_switches_per_s", title: "Workload switches on a core, a second", places: 0},
	{key: "cpus_obtained", title: "CPUs obtained", places: 2, charted: true},
	{key: "idle_wait_ms_per_s", title: "Waiting while a usable CPU is idle, ms a second",
		places: 0, charted: true},
	{key: "wakeup_p99_us", title: "Wait after a wakeup, p99, ms", scale: 0.001, places: 2, charted: true},
	{key: "modelled_llc_rpki", title: "Modelled LLC references per 1,000 instructions", places: 1},
	{key: "modelled_llc_mpki", title: "Modelled LLC misses per 1,000 instructions", places: 2,
		charted: true},
	{key: "modelled_ipc", title: "Modelled throughput per CPU, instructions a cycle", places: 3,
		charted: true},
	{key: "modelled_ipc_cheap_miss", title: "Modelled throughput per CPU, a miss at a quarter of the cost",
		places: 3}
] | map(select($has[.key]) | .scale //= 1);
