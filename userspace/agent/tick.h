/* SPDX-License-Identifier: GPL-2.0 */
/* One tick of the agent: discover, measure, plan, steer and report. */
#ifndef AT_TICK_H
#define AT_TICK_H

#include "agent.h"

/* Faults that may pass are logged; a failure is final. */
int at_tick(struct at_agent *agent, struct at_error *err);

#endif
