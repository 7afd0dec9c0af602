// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: batch ROUNDS PADDING MASK ID...
 * Sets each cgroup ID to MASK as the agent would, in one call of the client, with PADDING changes
 * to cgroups that do not exist before each. Every second of the ROUNDS removes the masks again.
 */
#include <stdio.h>
#include <stdlib.h>

#include "lib/kernel/client.h"
#include "lib/machine/mask.h"

#define FIRST_ID 4
#define UNUSED_IDS (1ULL << 40)

static int send_round(struct at_client *client, hwloc_const_bitmap_t cpus, size_t padding,
		      char *const *ids, size_t nr_ids, struct at_error *err)
{
	const size_t stride = padding + 1, count = nr_ids * stride;
	struct at_change *changes = at_calloc(count, sizeof(*changes));
	int ret;

	for (size_t i = 0; i < count; i++)
		changes[i] = (struct at_change){ .id = UNUSED_IDS + i, .cpus = cpus };
	for (size_t i = 0; i < nr_ids; i++)
		changes[i * stride + padding].id = strtoull(ids[i], NULL, 10);
	ret = at_client_batch(client, AT_OWNER_AGENT, true, changes, count, err);
	free(changes);
	return ret;
}

int main(int argc, char **argv)
{
	hwloc_bitmap_t cpus = at_mask_new();
	struct at_client *client = NULL;
	struct at_error err;
	int ret;

	if (argc <= FIRST_ID)
		return AT_EXIT_USAGE;
	ret = at_mask_parse(argv[3], NULL, cpus, &err);
	if (!ret)
		ret = at_client_open(&client, &err);
	for (int round = 0; !ret && round < atoi(argv[1]); round++)
		ret = send_round(client, round % 2 ? NULL : cpus, atoi(argv[2]), argv + FIRST_ID,
				 argc - FIRST_ID, &err);
	if (ret)
		fprintf(stderr, "batch: %s\n", err.message);
	at_client_close(client);
	hwloc_bitmap_free(cpus);
	return ret ? AT_EXIT_FAILED : AT_EXIT_DONE;
}
