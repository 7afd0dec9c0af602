/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's log: escaped lines on standard error, with priorities when the journal reads them. */
#ifndef AT_LOG_H
#define AT_LOG_H

#include <stdbool.h>
#include <syslog.h>

#include "error.h"

/* A fault that can last, and so would otherwise be logged at every tick. */
struct at_trouble {
	struct at_error last;
};

/* @priority is LOG_ERR, LOG_WARNING or LOG_INFO. */
void at_log(int priority, const char *fmt, ...) AT_PRINTF(2, 3);

/* Logs a warning, unless it is the one that @trouble was last raised with. */
void at_trouble_raise(struct at_trouble *trouble, const char *fmt, ...) AT_PRINTF(2, 3);

bool at_trouble_is_raised(const struct at_trouble *trouble);

/* Returns whether @trouble had been raised. */
bool at_trouble_clear(struct at_trouble *trouble);

#endif
