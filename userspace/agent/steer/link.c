// SPDX-License-Identifier: GPL-2.0
#include "link.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/base/file.h"
#include "changes.h"

#define DEFAULT_LEASE_MS 30000
#define MAX_LEASE_AGE_MS 10000

/* Only the kernel knows whether our capability counts, so ask it to remove what cannot exist. */
static int check_privilege(struct at_link *link, struct at_error *err)
{
	const struct at_change nothing = { .id = UINT64_MAX };

	if (at_client_batch(link->client, AT_OWNER_AGENT, true, &nothing, 1, err) != -EPERM)
		return 0;
	return at_fail(
		err, EPERM,
		"setting masks takes CAP_SYS_NICE in the host's user namespace; run as root, or with --dry-run");
}

static void follow_state(struct at_link *link)
{
	struct at_module_state *state = &link->state;
	struct at_error err;

	if (at_module_read_state("", state, &err))
		return;
	if (strcmp(state->name, "steering"))
		at_trouble_raise(&link->idle, "masks have no effect while the module is %s%s%s",
				 state->name, *state->reason ? ": " : "", state->reason);
	else if (at_trouble_clear(&link->idle))
		at_log(LOG_INFO, "the module is steering");
}

static void note_absence(struct at_link *link)
{
	link->loaded = false;
	at_trouble_clear(&link->idle);
	at_trouble_clear(&link->reading);
	at_trouble_clear(&link->waits);
	if (!link->read_only)
		at_trouble_raise(&link->absent,
				 "the module is not loaded; waiting for 'modprobe " AT_MODULE_NAME
				 "', and measuring meanwhile");
}

int at_link_read(struct at_link *link, enum at_detail detail, struct at_entries *entries,
		 struct at_error *err)
{
	const int ret = at_client_dump(link->client, detail, entries, err);

	if (ret) {
		*entries = (struct at_entries){};
		if (ret == -ENODEV)
			note_absence(link);
		else
			at_trouble_raise(&link->reading, "%s", err->message);
		return -EAGAIN;
	}
	if (!link->loaded && !link->read_only && check_privilege(link, err))
		return -EPERM;

	link->loaded = true;
	at_trouble_clear(&link->reading);
	if (at_trouble_clear(&link->absent))
		at_log(LOG_INFO, "the module is loaded");
	follow_state(link);
	return 0;
}

bool at_link_is_steering(const struct at_link *link)
{
	return link->loaded && !strcmp(link->state.name, "steering");
}

void at_link_read_wakeups(struct at_link *link, struct at_wakeups *wakeups)
{
	struct at_error err;
	const int ret = at_client_wakeups(link->client, wakeups, &err);

	if (ret == -EOPNOTSUPP)
		at_trouble_raise(
			&link->wakeups,
			"this module is too old to tell which workloads talk, so only hints group them; load the new one");
	else if (ret && ret != -ENODEV)
		at_trouble_raise(&link->wakeups, "cannot tell which workloads talk: %s",
				 err.message);
	else
		at_trouble_clear(&link->wakeups);
}

static bool drop_waits(struct at_change *changes, size_t count)
{
	bool any = false;

	for (size_t i = 0; i < count; i++) {
		any |= changes[i].wait_us > 0;
		changes[i].wait_us = 0;
	}
	return any;
}

int at_link_send(struct at_link *link, struct at_change *changes, size_t count,
		 struct at_error *err)
{
	int ret = at_client_batch(link->client, AT_OWNER_AGENT, true, changes, count, err);

	if (ret != -EINVAL || !drop_waits(changes, count))
		return ret;
	ret = at_client_batch(link->client, AT_OWNER_AGENT, true, changes, count, err);
	if (!ret)
		at_trouble_raise(
			&link->waits,
			"this module is too old for wait-us, so nothing waits; load the new one");
	return ret;
}

static int64_t read_lease_ms(void)
{
	char text[32];

	if (at_file_read(text, sizeof(text), AT_SYSFS_DIR "/lease_seconds"))
		return DEFAULT_LEASE_MS;
	return strtoll(text, NULL, 10) * 1000;
}

int at_link_write(struct at_link *link, const struct at_workloads *workloads,
		  const struct at_entries *entries, unsigned int interval_ms)
{
	const int64_t lease_ms = read_lease_ms();
	const int64_t max_age_ms = MIN(lease_ms / 3, MAX_LEASE_AGE_MS);
	const struct at_changes changes = at_changes_needed(
		workloads, entries, lease_ms - max_age_ms + interval_ms, lease_ms);
	struct at_error err;
	int ret = 0;

	link->lease_ms = lease_ms;
	if (lease_ms < 2 * (int64_t)interval_ms)
		at_trouble_raise(&link->short_lease,
				 "masks may lapse: lease_seconds is under twice interval-ms");
	else
		at_trouble_clear(&link->short_lease);

	if (changes.count)
		ret = at_link_send(link, changes.items, changes.count, &err);
	if (ret && ret != -ENODEV)
		at_trouble_raise(&link->writing, "cannot set masks, and will keep trying: %s",
				 err.message);
	else if (!ret && at_trouble_clear(&link->writing))
		at_log(LOG_INFO, "the masks are set");
	free(changes.items);
	return ret;
}
