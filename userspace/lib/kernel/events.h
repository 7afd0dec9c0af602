/* SPDX-License-Identifier: GPL-2.0 */
/* Listens to the module's notifications, and follows it as it is unloaded and loaded. */
#ifndef AT_EVENTS_H
#define AT_EVENTS_H

#include "entry.h"
#include "lib/base/error.h"

struct at_events;

enum at_notice_kind {
	AT_NOTICE_ENTRY,
	AT_NOTICE_LOADED, /* entries made before this was read went unreported: dump the table */
	AT_NOTICE_UNLOADED, /* every entry has gone */
	AT_NOTICE_OVERRUN, /* notices were lost: dump the table */
};

struct at_notice {
	enum at_notice_kind kind;
	/* For AT_NOTICE_ENTRY, and valid only during the call: */
	enum at_event event;
	struct at_entry entry;
};

typedef void (*at_notice_fn)(const struct at_notice *notice, void *data);

/* Succeeds whether or not the module is loaded. */
int at_events_open(struct at_events **events, struct at_error *err);
void at_events_close(struct at_events *events);

/* Readable when at_events_read() has something to pass on. */
int at_events_fd(const struct at_events *events);

/* Calls @notify for each notice that has arrived. Never waits. */
int at_events_read(struct at_events *events, at_notice_fn notify, void *data, struct at_error *err);

/* False outside the initial network namespace, where no AT_NOTICE_ENTRY ever arrives. */
bool at_events_reach_us(void);

#endif
