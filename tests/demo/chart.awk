# SPDX-License-Identifier: GPL-2.0
# Draws lines of "SERVICE REQUESTS_PER_S NS_ON_CPU_0 ... NS_ON_CPU_15", with four CPUs to an LLC.

function separator(cpu) {
	return cpu % 4 ? "" : " |"
}

BEGIN {
	printf "%-10s", ""
	for (llc = 0; llc < 4; llc++)
		printf " |    LLC %d   ", llc
	printf " |  in its | requests\n%-10s", "CPU"
	for (cpu = 0; cpu < 16; cpu++)
		printf "%s%3d", separator(cpu), cpu
	print " | top LLC | a second"
}

{
	total = top = 0
	split("", in_llc)
	for (cpu = 0; cpu < 16; cpu++) {
		total += $(cpu + 3)
		in_llc[int(cpu / 4)] += $(cpu + 3)
	}
	if (!total) {
		print $1 " did not run"
		exit 1
	}
	printf "%-10s", $1
	for (cpu = 0; cpu < 16; cpu++) {
		percent = int(100 * $(cpu + 3) / total + 0.5)
		printf "%s%3s", separator(cpu), percent ? percent : "."
		if (in_llc[int(cpu / 4)] > top)
			top = in_llc[int(cpu / 4)]
	}
	printf " | %6.0f%% | %8d\n", 100 * top / total, $2
}
