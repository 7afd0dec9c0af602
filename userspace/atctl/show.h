/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ATCTL_SHOW_H
#define ATCTL_SHOW_H

#include "atctl/cli/session.h"

/* Reports the mask in force for the session's cgroup, as 'atctl show CGROUP' does. */
int show_cgroup(struct session *session, struct at_error *err);

#endif
