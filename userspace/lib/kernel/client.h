/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads and changes the module's table. A client outlives the module: each call looks it up anew,
 * and gives -ENODEV while it is not loaded. Other errors are those of the uapi header.
 */
#ifndef AT_CLIENT_H
#define AT_CLIENT_H

#include <stdbool.h>

#include "entry.h"
#include "lib/base/error.h"
#include "wakeups.h"

struct at_client;

struct at_change {
	uint64_t id;
	hwloc_const_bitmap_t cpus; /* NULL removes the entry */
	uint32_t wait_us;
};

enum at_detail {
	AT_WITHOUT_STATS,
	AT_WITH_STATS
};

/* Succeeds whether or not the module is loaded. */
int at_client_open(struct at_client **client, struct at_error *err);
void at_client_close(struct at_client *client);

/* A positive number that differs from one load of the module to the next, or -ENODEV. */
int at_client_probe(struct at_client *client, struct at_error *err);

int at_client_set(struct at_client *client, enum at_owner owner, const struct at_change *change,
		  struct at_error *err);
int at_client_delete(struct at_client *client, enum at_owner owner, uint64_t id,
		     struct at_error *err);

/* On success, free the result with at_entry_free() or at_entries_free(). */
int at_client_get(struct at_client *client, uint64_t id, enum at_detail detail,
		  struct at_entry *entry, struct at_error *err);
int at_client_dump(struct at_client *client, enum at_detail detail, struct at_entries *entries,
		   struct at_error *err);

/* -EOPNOTSUPP from a module that does not sample them. Free @wakeups whatever the outcome. */
int at_client_wakeups(struct at_client *client, struct at_wakeups *wakeups, struct at_error *err);

/*
 * Applies @changes in order, passing over the stale ones if @skip_stale (see AT_A_SKIP_STALE).
 * What fits one message is applied all or nothing: AT_MAX_BATCH changes on up to 512 CPUs, with
 * the default net.core.wmem_max. More go as several messages, up to the first that fails.
 */
int at_client_batch(struct at_client *client, enum at_owner owner, bool skip_stale,
		    const struct at_change *changes, size_t count, struct at_error *err);

#endif
