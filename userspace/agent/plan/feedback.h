/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Checks that masks hold. One that does not is moved or grown and, if that is no help, withdrawn
 * for a while. The verdicts go into each workload's struct at_feedback, for the next plan.
 */
#ifndef AT_FEEDBACK_H
#define AT_FEEDBACK_H

#include "agent/measure/machine.h"

/* Judges the period that has just ended, during all of which the module must have steered. */
void at_feedback_judge(struct at_workloads *workloads, const struct at_machine *machine,
		       const struct at_config *config);

/* Ends the withdrawals that have run their time, and the remedies that are old. */
void at_feedback_expire(struct at_workloads *workloads, const struct at_config *config);

#endif
