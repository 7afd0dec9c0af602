/* SPDX-License-Identifier: GPL-2.0 */
/* Measures how each workload fares under its mask: its residency and its CPU pressure. */
#ifndef AT_OUTCOME_H
#define AT_OUTCOME_H

#include "lib/kernel/entry.h"
#include "workloads.h"

/* A workload that uses fewer CPUs than this has too little at stake, and too few samples. */
#define AT_JUDGED_CPUS 0.2

/* At every tick: reads the pressure of the workloads that have no mask, for comparison. */
void at_outcomes_sample(struct at_workloads *workloads);

/* Ends a period of @seconds. @entries must have their statistics. */
void at_outcomes_measure(struct at_workloads *workloads, const struct at_entries *entries,
			 double seconds);

#endif
