/* SPDX-License-Identifier: GPL-2.0 */
/* Samples which entries wake each other. Each CPU keeps its own record. */
#ifndef AT_SAMPLE_H
#define AT_SAMPLE_H

#include <linux/percpu.h>

#include "pairs.h"

struct at_entry;

DECLARE_PER_CPU(int, at_wakeups_to_skip);

int at_sample_init(void);
void at_sample_exit(void);
void at_sample_take(const struct at_entry *wakee);

/* A task of @wakee is being woken. Interrupts are off. */
static __always_inline void at_sample_wakeup(const struct at_entry *wakee)
{
	if (unlikely(__this_cpu_dec_return(at_wakeups_to_skip) < 0))
		at_sample_take(wakee);
}

/* False if every pair in the record of @cpu has a rate of 0. */
bool at_sample_is_recent(int cpu);
struct at_pair at_sample_read(int cpu, unsigned int index);

#endif
