/* SPDX-License-Identifier: GPL-2.0 */
/* Borrows the module's `enabled` switch, and puts it back however the experiment ends. */
#ifndef ATCTL_EXPERIMENT_SWITCH_H
#define ATCTL_EXPERIMENT_SWITCH_H

#include <stdbool.h>
#include <sys/types.h>

#include "writes.h"

struct steering_switch {
	bool original, current;
	bool overridden; /* somebody else wrote to it, and has the last word */
	struct write_watch watch;
	int lock_fd;
	int signal_fd; /* readable once the user has asked us to stop */
	int guard_fd;
	pid_t guard;
};

/* Fails, having changed nothing, without the privilege or during another experiment. */
int switch_borrow(struct steering_switch *sw, struct at_error *err);
int switch_return(struct steering_switch *sw, struct at_error *err);

int switch_set(struct steering_switch *sw, bool on, struct at_error *err);

/* Fails unless the module is doing what switch_set() last asked, and nobody else has asked. */
int switch_check(struct steering_switch *sw, struct at_error *err);

/* Sleeps until at_clock_seconds() is @deadline, checking each second. -EINTR on a signal. */
int switch_hold(struct steering_switch *sw, double deadline, struct at_error *err);

#endif
