# SPDX-License-Identifier: GPL-2.0
# results.json as an SVG: a panel for each figure, a band for each row and a bar for each arm.
include "figures";

# Colours that stay apart in the common kinds of colour blindness.
def colour: {stock: "#8c8c8c", cas: "#009e73", "cas-eager": "#d55e00",
	cpuset: "#e69f00", chiplet: "#56b4e9", core: "#cc79a7", unified: "#005a9c"}[.] // "#222";

def left: 96;
def top: 116;
def panel_width: 176;
def bar_room: 122;
def bar_pitch: 11;

def text($x; $y; $style): "<text x='\($x)' y='\($y)' \($style)>\(.)</text>";

def wrapped($width):
	reduce split(" ")[] as $word ([];
		if length > 0 and (.[-1] + $word | length) < $width then .[-1] += " " + $word
		else . + [$word] end);

# The input is one spread, and $full the value that fills the panel.
def bar($figure; $arm; $x; $y; $full):
	def at: . / $full * bar_room + $x | fixed(1);
	"<path d='M\($x) \($y)H\(.mean | at)' stroke='\($arm | colour)' stroke-width='9'/>",
	"<path d='M\(.min | at) \($y)H\(.max | at)' stroke='#000' stroke-width='1.5'/>",
	((.max | at | tonumber + 4) as $after
		| .mean * $figure.scale | fixed($figure.places) | text($after; $y + 3.5; "font-size='10'"));

# The rows differ too much to share a scale, so each is drawn to its own longest bar.
def band($figure; $arms; $x; $y):
	([.arms[][$figure.key].max, 1e-9] | max) as $full
	| range($arms | length) as $i
	| .arms[$arms[$i]][$figure.key] | bar($figure; $arms[$i]; $x; $y + 11 + $i * bar_pitch; $full);

def legend($arms):
	range($arms | length) as $i | (left + $i * 90) as $x
	| "<rect x='\($x)' y='47' width='12' height='12' fill='\($arms[$i] | colour)'/>",
	($arms[$i] | text($x + 17; 57; ""));

def caption:
	"Linux \(.machine.kernel), " +
	(if .machine.mode == "emulated" then "emulated" else "\(.machine.cpus) CPUs" end) +
	". Mean of \(.repeats); black lines give the range. Each group of bars has its own scale.";

arms as $arms
| (figures | map(select(.charted))) as $figures
| (($arms | length) * bar_pitch + 11) as $band_height
| (left + ($figures | length) * panel_width) as $width
| (top + (.rows | length) * $band_height + 8) as $height
| "<svg xmlns='http://www.w3.org/2000/svg' width='\($width)' height='\($height)' viewBox='0 0 \($width) \($height)' font-family='sans-serif' font-size='12' fill='#222'>",
"<rect width='100%' height='100%' fill='#fff'/>",
("Affinity Tailor against the stock scheduler, Cache Aware Scheduling (cas) and hard cpusets" | text(8; 19; "font-size='15' font-weight='bold'")),
(caption | text(8; 36; "fill='#555'")),
legend($arms),
(range($figures | length) as $column | $figures[$column].title | wrapped(24)
	| length as $lines | to_entries[] | (top - 6 - ($lines - 1 - .key) * 14) as $y
	| .value | text(left + $column * panel_width; $y; "font-size='11' font-weight='bold'")),
(.rows | to_entries[] | (top + .key * $band_height) as $y
	| (select(.key % 2 == 0) | "<rect y='\($y)' width='100%' height='\($band_height)' fill='#f2f2f2'/>"),
	(.value.row | text(8; $y + $band_height / 2 + 4; "font-weight='bold'")),
	(range($figures | length) as $column
		| .value | band($figures[$column]; $arms; left + $column * panel_width; $y))),
"</svg>"
