/* SPDX-License-Identifier: GPL-2.0 */
/* The checks of 'atctl doctor'. They only read files, all of them under one replaceable root. */
#ifndef ATCTL_CHECKUP_H
#define ATCTL_CHECKUP_H

#include <stdbool.h>

#include "lib/base/error.h"
#include "lib/kernel/entry.h"

enum verdict {
	VERDICT_OK,
	VERDICT_SKIP, /* cannot be told, or does not apply yet */
	VERDICT_WARN, /* works, or could, but wants attention */
	VERDICT_FAIL, /* keeps the module from loading or steering */
};

struct patient {
	const char *root; /* "" on a real machine */
	char release[128]; /* of the running kernel */
	bool loaded;
	struct at_entries entries; /* the module's table, which the caller adds */
};

/* The texts may quote what was read, so escape them. */
struct finding {
	char detail[512];
	char remedy[512]; /* never empty for a warning or a failure */
};

typedef enum verdict check_fn(const struct patient *patient, struct finding *finding);

void patient_init(struct patient *patient, const char *root);

/* These fill in the detail, returning @verdict, and the remedy. */
enum verdict found(struct finding *finding, enum verdict verdict, const char *fmt, ...)
	AT_PRINTF(3, 4);
void advise(struct finding *finding, const char *fmt, ...) AT_PRINTF(2, 3);

/* Adds @item to a list that is separated by commas, as far as there is room. */
void list_append(char *list, size_t size, const char *item);

/* Whether a file exists at a formatted path under the root. */
bool patient_has(const struct patient *patient, const char *fmt, ...) AT_PRINTF(2, 3);

/* The whole file, with a NUL after its *@size bytes, or NULL. The caller frees it. */
char *patient_read(const struct patient *patient, size_t *size, const char *fmt, ...)
	AT_PRINTF(3, 4);

/* Whether the module is loaded, or installed for the running kernel. */
bool module_at_hand(const struct patient *patient);

/* check_kernel.c: can this kernel take the module? */
check_fn check_options, check_headers, check_cgroup, check_ftrace, check_livepatches,
	check_sched_ext;

/* check_signing.c: will it accept the module's signature? */
check_fn check_secure_boot, check_lockdown;

/* check_running.c: is everything at work? */
check_fn check_module, check_state, check_hooks, check_agent;

#endif
