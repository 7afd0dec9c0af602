# SPDX-License-Identifier: GPL-2.0
# From the cache model's counts to its figures.

# EPYC Rome at 3 GHz has 10 ns to its L3 and about 120 ns to memory. An instruction that stays within
# the L2 takes one cycle, and nothing overlaps.
def cycles: {instruction: 1, llc_hit: 30, llc_miss: 360};

def instructions_per_cycle($miss_cycles):
	.instructions / (.instructions * cycles.instruction
		+ (.llc_references - .llc_misses) * cycles.llc_hit + .llc_misses * $miss_cycles);

# A real core overlaps misses and prefetches, which the cheap miss stands for.
def modelled: {
	modelled_llc_rpki: (.llc_references * 1000 / .instructions),
	modelled_llc_mpki: (.llc_misses * 1000 / .instructions),
	modelled_ipc: instructions_per_cycle(cycles.llc_miss),
	modelled_ipc_cheap_miss: instructions_per_cycle(cycles.llc_miss / 4)};
