/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's event loop: ticks, signals and, if there is one, the service manager. */
#ifndef AT_LOOP_H
#define AT_LOOP_H

#include "agent.h"

/* Holds signals back for the loop, so that an early SIGHUP does not end the process. */
void at_loop_block_signals(void);

/* Ticks until SIGTERM or SIGINT, which give 0, or until the agent fails. */
int at_loop_run(struct at_agent *agent, struct at_error *err);

#endif
