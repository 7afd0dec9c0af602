# SPDX-License-Identifier: GPL-2.0
# Draws lines of "SERVICE NS_ON_CPU_0 ... NS_ON_CPU_15" as percentages, with four CPUs to an LLC.

function separator(cpu) {
	return cpu % 4 ? "" : " |"
}

BEGIN {
	printf "%-10s", ""
	for (llc = 0; llc < 4; llc++)
		printf " |    LLC %d   ", llc
	printf " | in its\n%-10s", "CPU"
	for (cpu = 0; cpu < 16; cpu++)
		printf "%s%3d", separator(cpu), cpu
	print " | top LLC"
}

{
	total = top = 0
	split("", in_llc)
	for (cpu = 0; cpu < 16; cpu++) {
		total += $(cpu + 2)
		in_llc[int(cpu / 4)] += $(cpu + 2)
	}
	if (!total) {
		print $1 " did not run"
		exit 1
	}
	printf "%-10s", $1
	for (cpu = 0; cpu < 16; cpu++) {
		percent = int(100 * $(cpu + 2) / total + 0.5)
		printf "%s%3s", separator(cpu), percent ? percent : "."
		if (in_llc[int(cpu / 4)] > top)
			top = in_llc[int(cpu / 4)]
	}
	printf " | %5.0f%%\n", 100 * top / total
}
