# SPDX-License-Identifier: GPL-2.0
# results.json as Markdown tables. A cell is the mean, with half the range of the repeats after ±.
include "figures";

def line: "| " + join(" | ") + " |";
def heading($title; $columns): "### " + $title, "", ($columns | line), ($columns | map("---") | line);

def cell($scale; $places):
	if . then "\(.mean * $scale | fixed($places)) ±\((.max - .min) / 2 * $scale | fixed($places))"
	else "" end;

def figure_table($figure; $arms):
	heading($figure.title; ["row"] + $arms),
	(.rows[] | [.row, (.arms[$arms[]][$figure.key] | cell($figure.scale; $figure.places))] | line),
	"";

def score_table($key; $title; $arms):
	select(.rows[0].arms.stock.scores != {})
	| heading($title; ["row", "workload"] + $arms),
	(.rows[] | (.arms.stock.scores | keys_unsorted[]) as $workload
		| [.row, $workload, (.arms[$arms[]].scores[$workload][$key] | cell(1; 0))] | line),
	"";

def verdict($places):
	if . then "\(.value | fixed($places)) (\(if .relation == "at most" then "≤" else "≥" end) \(
		.bound | fixed($places)))" + (if .met then "" else " **missed**" end)
	else "" end;

def target_table($arm):
	.targets |= map(select(.arm == $arm))
	| select(.targets != [])
	| heading("Targets for `\($arm)`: \(.targets | map(select(.met)) | length) of \(.targets | length) met";
		["row", "residency", "workload switches, × stock", "modelled LLC misses, × stock",
		"modelled throughput, × the better cas arm", "p99 wait, × stock", "CPU time, × stock",
		"waiting beside an idle CPU, ms/s"]),
	(.rows[].row as $row | .targets | map(select(.row == $row) | {(.figure): .}) | add
		| [$row, (.residency, .workload_switches_ratio, .modelled_llc_misses_ratio,
			.modelled_throughput_ratio, .wakeup_p99_ratio, .cpus_obtained_ratio | verdict(3)),
			(.idle_wait_ms_per_s | verdict(0))] | line),
	"";

def against_stock($arm; $key): .arms[$arm][$key].mean / .arms.stock[$key].mean | fixed(2);

def overview($arms):
	select(.rows[0].arms.stock.modelled_ipc)
	| heading("Against `stock`: modelled misses / modelled throughput per CPU / the same with cheap misses";
		["row"] + $arms + ["CPU time of unified"]),
	(.rows[] | [.row, ($arms[] as $arm
		| [against_stock($arm; "modelled_llc_mpki", "modelled_ipc", "modelled_ipc_cheap_miss")]
		| join(" / ")), against_stock("unified"; "cpus_obtained")] | line),
	"";

def curve($arms):
	select($arms != [] and .rows[0].arms.stock.modelled_ipc)
	| heading("Waits, against `stock`: modelled misses / p99 wait / CPU time"; ["row", "unified"] + $arms),
	(.rows[] | [.row, (("unified", $arms[]) as $arm
		| [against_stock($arm; "modelled_llc_mpki", "wakeup_p99_us", "cpus_obtained")] | join(" / "))]
		| line),
	"";

arms as $arms
| overview($arms - ["stock"]),
target_table("unified", "wait"),
curve($arms | map(select(startswith("wait")))),
score_table("operations_per_s"; "Throughput, operations a second"; $arms),
score_table("p99_us"; "Latency, p99, µs"; $arms),
figure_table(figures[]; $arms)
