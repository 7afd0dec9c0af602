/* SPDX-License-Identifier: GPL-2.0 */
/* Readings of a module that is not there. */
#ifndef TESTS_FAKE_STATUS_H
#define TESTS_FAKE_STATUS_H

#include "agent/report/report.h"
#include "lib/kernel/status.h"

#define MAX_FAKE_ENTRIES 256

/* Quotes, a backslash, a newline, escape codes in both spellings, and a byte that is not UTF-8. */
#define HOSTILE_NAME "/a\"b\\c\nd\x1b[31m\xc2\x9b\xff%s"

/* Steering, with no entries. Release it with at_status_free(). */
struct at_status fake_status(void);

/* Adds an operator's entry with the next ID, from 1. */
struct at_entry *fake_entry(struct at_status *status, const char *name, const char *cpus);

/* Adds a workload to the report of a running agent. IDs count from 1, as those of entries do. */
struct at_workload_report *fake_reported(struct at_report *report, const char *path,
					 const char *why);

/* The same, in the group "shop" for its 1200 wakeups a second with @partner. */
struct at_workload_report *fake_talker(struct at_report *report, const char *path,
				       const char *partner);

#endif
