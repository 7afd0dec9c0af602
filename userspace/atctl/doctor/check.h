/* SPDX-License-Identifier: GPL-2.0 */
/* The checks of 'atctl doctor'. They only read files, all of them under one replaceable root. */
#ifndef ATCTL_CHECK_H
#define ATCTL_CHECK_H

#include <stdbool.h>

#include "agent/report/report.h"
#include "lib/base/error.h"
#include "lib/kernel/entry.h"

enum verdict {
	VERDICT_OK,
	VERDICT_SKIP, /* cannot be told, or does not apply yet */
	VERDICT_WARN, /* works, or could, but wants attention */
	VERDICT_FAIL, /* keeps the module from loading or steering */
};

struct host {
	const char *root; /* "" on a real machine */
	char release[128]; /* of the running kernel */
	bool loaded;
	struct at_entries entries; /* the module's table, which the caller adds */
	struct at_report agent; /* likewise */
};

/* The texts may quote what was read, so escape them. */
struct finding {
	const char *name; /* of the check */
	enum verdict verdict;
	char detail[1024];
	char remedy[512]; /* never empty for a warning or a failure */
};

struct findings {
	struct finding *items;
	size_t count;
};

/* A check has one finding. A list has one for each fault of its kind, and none if all is well. */
typedef enum verdict check_fn(const struct host *host, struct finding *finding);
typedef void list_fn(const struct host *host, struct findings *findings);

void host_init(struct host *host, const char *root);

/* These fill in the detail, returning @verdict, and the remedy. */
enum verdict found(struct finding *finding, enum verdict verdict, const char *fmt, ...)
	AT_PRINTF(3, 4);
void advise(struct finding *finding, const char *fmt, ...) AT_PRINTF(2, 3);

/* The result may move when the next one is added. */
struct finding *add_finding(struct findings *findings, enum verdict verdict, const char *fmt, ...)
	AT_PRINTF(3, 4);

/* Adds @item to a list that is separated by commas, as far as there is room. */
void list_append(char *list, size_t size, const char *item);

/* Whether a file exists at a formatted path under the root. */
bool host_has(const struct host *host, const char *fmt, ...) AT_PRINTF(2, 3);

/* The whole file, with a NUL after its *@size bytes, or NULL. The caller frees it. */
char *host_read(const struct host *host, size_t *size, const char *fmt, ...) AT_PRINTF(3, 4);

/* Whether the module is loaded, or installed for the running kernel. */
bool module_at_hand(const struct host *host);

/* kernel.c: can this kernel take the module? */
check_fn check_options, check_headers, check_cgroup, check_ftrace, check_livepatches,
	check_sched_ext;

/* signing.c: will it accept the module's signature? */
check_fn check_secure_boot, check_lockdown;

/* running.c: is the module at work? */
check_fn check_module, check_state, check_hooks;
list_fn list_missing_hooks;

/* agent.c: is the agent at work, and on what was meant? */
check_fn check_agent;
list_fn list_config_faults, list_withdrawn_masks;

#endif
