/* SPDX-License-Identifier: GPL-2.0 */
/* Which CPUs are a hybrid processor's smaller kind, and which tasks are too heavy for them. */
#ifndef AT_CAPACITY_H
#define AT_CAPACITY_H

#include <linux/cpumask.h>

/* Begins with the kernel's own rating. After at_machine_init(). */
void at_capacity_init(void);

/* These sleep. */
void at_capacity_get_small(struct cpumask *cpus);
void at_capacity_set_small(const struct cpumask *cpus);

#endif
