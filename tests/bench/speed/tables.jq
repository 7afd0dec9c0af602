# SPDX-License-Identifier: GPL-2.0
# results.json as Markdown, losses first. $part is "overview" or "all".

def fixed($places):
	if . == null then "" elif . > 1e15 then "∞" else
		(. * pow(10; $places) | round | tostring) as $digits
		| (("0" * ($places + 1 - ($digits | length)) // "") + $digits) as $padded
		| if $places == 0 then $padded else $padded[:-$places] + "." + $padded[-$places:] end
	end;

# The mean, and half the range of the seeds.
def cell($places): if . then "\(.mean | fixed($places)) ±\((.max - .min) / 2 | fixed($places))" else "" end;

def line: "| " + join(" | ") + " |";
def table($title; $columns; rows):
	[rows] | select(length > 0)
	| "### " + $title, "", ($columns | line), ($columns | map("---") | line), (.[] | line), "";

def place: if .machine then "\(.machine), \(.miss)" else "this one" end;
def arm($name): first(.arms[] | select(.arm == $name)) // null;
def arm_names: [.rows[].arms[].arm] | unique
	| sort_by(. as $arm | ["stock", "cas", "cas-eager", "cpuset", "unified"] | index($arm) // 9);
def fixed_load_rows: .rows[] | select(.limit_us | not);

def losses:
	[fixed_load_rows | . as $row | arm("unified").services[] | select(.loses) | .name as $name
		| {$row, ours: ., stock: ($row | arm("stock").services[] | select(.name == $name))}]
	| if length == 0 then "No service loses under `unified`.", "" else
		table("Losses of `unified`: under 0.97 of `stock`'s requests, or over 1.15 times its p99";
			["row", "machine, miss", "service", "requests", "p99", "requests a second", "stock's",
				"p99, µs", "stock's"];
			sort_by(.ours.against_stock | [([.requests, 0.97] | min), -.p99])[]
			| [.row.row, (.row | place), .ours.name, (.ours.against_stock | .requests, .p99 | fixed(2)),
				((.ours, .stock).requests_per_s | cell(0)), (.ours.p99_us, .stock.p99_us | cell(0))])
	end;

def ratios($arms):
	. as $results | [fixed_load_rows | place] | unique[] as $place | $results
	| table("Machine and miss: \($place). Against `stock`: requests / requests for each CPU / p99";
		["row", "stock's CPUs"] + $arms;
		fixed_load_rows | select(place == $place)
		| [.row, (arm("stock").cpus.mean | fixed(1)), (arm($arms[]).against_stock
			| if . then [.requests, .per_cpu, .p99 | fixed(2)] | join(" / ") else "" end)]);

def capacities($arms):
	table("Capacity: the most requests a second with each service's p99 within the limit";
		["machine, miss", "limit, µs"] + $arms;
		.rows[] | select(.limit_us) | [place, (.limit_us | tostring), (arm($arms[])
			| if . then "\(.capacity_per_s | cell(0)) (\(.against_stock.capacity | fixed(2)))"
			else "" end)]);

def services($arms):
	.rows[] | table("\(.row); machine and miss: \(place)";
		["service", "arm", "requests a second", "CPU µs for each", "p50, µs", "p99, µs", "CPUs",
			"residency", "the machine's LLC misses in 1,000 instructions"];
		arm("stock").services[].name as $name | arm($arms[]) | values | . as $arm
		| .services[] | select(.name == $name)
		| [.name, $arm.arm, (.requests_per_s | cell(0)), (.cpu_us | cell(1)), (.p50_us, .p99_us | cell(0)),
			(.cpus, .residency, $arm.llc_misses_per_1000 | cell(2))]);

arm_names as $arms
| "",
"\(if .about.simulated then "All figures are simulated" else "Measured on \(.about.processor)" end), on Linux \(
	.about.kernel). They are means over seeds \(.seeds | map(tostring) | join(", ")), ± half the range.",
"A ratio for a whole row is the geometric mean over its services.",
"",
losses,
ratios($arms - ["stock"]),
capacities($arms),
(select($part == "all") | services($arms))
