/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Runs a guest's CPUs at real speed. Under -icount they share one clock, so each is slower the more
 * are busy. Here they run in rounds of 1 us of guest time, in which each gets the cycles of a real
 * CPU, and pays for its instructions and its stalls.
 */
#ifndef BENCH_LOCKSTEP_H
#define BENCH_LOCKSTEP_H

#include <stdbool.h>
#include <stdint.h>

#include "qemu.h"

#define LOCKSTEP_MAX_CPUS 64

/* The CPU that is running now. */
struct turn {
	uint32_t serial; /* of the turn; 0 before the first */
	unsigned int core;
	bool spinning; /* it waits for another CPU, which cannot run before this turn ends */
	unsigned int percent; /* of a cycle, for an instruction */
	int64_t stall_cycles;
	const volatile uint16_t *countdown; /* of instructions, which QEMU keeps */
	int64_t countdown_at_end; /* what it will read when the CPU's cycles are spent, in hundredths */
};

#pragma GCC visibility push(hidden)
extern struct turn turn;
extern uint64_t lockstep_instructions;
#pragma GCC visibility pop

/* Takes over from QEMU's own loop, until the guest ends. A core has two CPUs, numbered in a row. */
void lockstep_start(void);

static inline void lockstep_stall(unsigned int cycles)
{
	turn.stall_cycles += cycles;
	turn.countdown_at_end += cycles * 100 * 100 / turn.percent;
}

/*
 * Ends the turn after this block of code, if its cycles are spent. QEMU's own limit would cut a block
 * in two, and translate each half anew, so that limit is only for loops that touch no memory.
 */
static inline void lockstep_poll(void)
{
	if (*turn.countdown * 100 <= turn.countdown_at_end)
		cpu_exit(current_cpu);
}

#endif
