/* SPDX-License-Identifier: GPL-2.0 */
/* What follows when an entry changes or a cgroup is removed. */
#ifndef AT_EVENTS_H
#define AT_EVENTS_H

#include "table.h"

typedef void at_announce_fn(const struct at_entry *entry, enum at_event event);

/* Sets at_table up. @announce hears of each change, under the table's lock. */
int at_events_init(at_announce_fn *announce);
void at_events_exit(void);

#endif
