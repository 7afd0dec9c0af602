/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The report as a file under /run. The agent holds a lock on it, which the kernel drops when the
 * agent dies, so a reader in any namespace can tell a dead agent from a slow one at once. @root is
 * put before each path: "" on a real machine.
 */
#ifndef AT_PUBLISH_H
#define AT_PUBLISH_H

#include "lib/base/replace.h"
#include "lib/kernel/entry.h"
#include "report.h"

#define AT_RUN_DIR "/run/affinity-tailor"
#define AT_REPORT_PATH AT_RUN_DIR "/report"

/* A working agent renews its report, and its leases, at least every 10 s and a tick. */
#define AT_OVERDUE_SECONDS 15
#define AT_STALLED_SECONDS 20

/* Starts out zeroed. */
struct at_publication {
	char *path;
	struct at_replacement current;
};

int at_publish(struct at_publication *publication, const char *root, const struct at_report *report,
	       struct at_error *err);

/* Removes the file, which tells readers that the agent was stopped and did not die. */
void at_publication_close(struct at_publication *publication);

/*
 * Reads the report, and judges its state. An agent that is too old to publish one, or does so in a
 * container, is known by its leases among @entries. The caller frees @report.
 */
void at_report_fetch(struct at_report *report, const char *root, const struct at_entries *entries);

/* Seconds since the agent last renewed any of @entries; INFINITY if none is the agent's. */
double at_lease_age(const char *root, const struct at_entries *entries);

/* "absent", "running", "stalled" or "dead". */
const char *at_agent_state_name(enum at_agent_state state);

#endif
