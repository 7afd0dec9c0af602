/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which CPUs may be free, so that a search need not visit the busy ones. Every free CPU is in the
 * map. A CPU that has become busy stays in it until its next tick, or until a search has looked.
 * Callers have interrupts off.
 */
#ifndef AT_FREEMAP_H
#define AT_FREEMAP_H

#include <linux/types.h>

#define AT_FREE_NONE (-1)
#define AT_FREE_SEVERAL (-2) /* or it would take a search to know */

int at_freemap_init(void);
void at_freemap_exit(void);

/* @cpu has become free. */
void at_freemap_add(int cpu);

/* Brings the map into line with the runqueue of @cpu. */
void at_freemap_update(int cpu);

/*
 * The only free CPU, or one of the two answers above. Looks in the LLC of @near_cpu first, and
 * corrects the map as it goes.
 */
int at_freemap_peek(int near_cpu);

/* The part of the map that @cpu is in: its LLC's, unless the LLCs have just changed. */
const unsigned long *at_freemap_part(int cpu);

/* Copies the map to @cpus. */
void at_freemap_read(unsigned long *cpus);

#endif
