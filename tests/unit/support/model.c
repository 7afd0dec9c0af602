// SPDX-License-Identifier: GPL-2.0
#include "model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "agent/measure/outcome.h"
#include "agent/plan/feedback.h"
#include "agent/steer/changes.h"
#include "lib/machine/mask.h"

#define LEASE_MS 30000
#define RENEW_BELOW_MS 21000
#define PERIOD_TICKS 2

struct model model;

static struct at_entry entries[32];
static struct at_wakeup wakeups[64];
static double idle_seconds[MODEL_CPUS];
static int ticks;

int model_setup(void **state)
{
	struct at_error err;

	model = (struct model){
		.machine.isolated = at_mask_new(),
		.table.items = entries,
		.wakeups.items = wakeups,
	};
	ticks = 0;
	return at_topology_synthetic(&model.machine.topology, "pack:1 l3:4 core:2 pu:2", &err) ?:
		       fake_host_setup(state);
}

int model_teardown(void **state)
{
	model_clear();
	at_talk_free(&model.talk);
	at_machine_free(&model.machine);
	return fake_host_teardown(state);
}

static int by_id(const void *left, const void *right)
{
	return ((const struct at_entry *)left)->id < ((const struct at_entry *)right)->id ? -1 : 1;
}

static void put(uint64_t id, hwloc_const_bitmap_t cpus, enum at_owner owner)
{
	struct at_entry *entry = (struct at_entry *)at_entries_find(&model.table, id);

	if (entry) {
		assert_false(entry->owner == AT_OWNER_OPERATOR && owner == AT_OWNER_AGENT);
		at_entry_free(entry);
	} else {
		entry = &entries[model.table.count++];
		*entry = (struct at_entry){ .id = id };
	}
	entry->owner = owner;
	entry->lease_ms = LEASE_MS;
	if (cpus)
		entry->cpus = at_mask_dup(cpus);
	else
		*entry = entries[--model.table.count];
	qsort(entries, model.table.count, sizeof(*entries), by_id);
}

static double interval(void)
{
	return at_config_seconds(&host.config, 1);
}

static void pass_time(void)
{
	char text[2048] = "cpu  1 2 3 4 5 6 7 8 9 10\n", *end = strchr(text, '\0');

	for (int cpu = 0; cpu < MODEL_CPUS; cpu++) {
		idle_seconds[cpu] += model.busy[cpu] < 1 ? (1 - model.busy[cpu]) * interval() : 0;
		model.busy[cpu] = 0;
		end += sprintf(end, "cpu%d 1 0 1 %.0f 0 0 0 0 0 0\n", cpu,
			       idle_seconds[cpu] * (double)sysconf(_SC_CLK_TCK));
	}
	scratch_write("/stat", text);
	for (size_t i = 0; i < model.table.count; i++)
		entries[i].lease_ms -= host.config.interval_ms;
}

static void end_period(double seconds)
{
	struct at_error err;

	if (seconds > 0)
		at_outcomes_measure(&host.workloads, &model.table, seconds);
	assert_int_equal(at_cpu_load_measure(&model.machine.load, &host.workloads, seconds, &err),
			 0);
	at_feedback_judge(&host.workloads, &model.machine, &host.config);
}

size_t model_tick(void)
{
	struct at_changes changes;

	pass_time();
	fake_tick(interval());
	at_outcomes_sample(&host.workloads);
	if (ticks % PERIOD_TICKS == 0)
		end_period(ticks ? PERIOD_TICKS * interval() : 0);
	ticks++;
	at_talk_update(&model.talk, &model.wakeups, &host.workloads, &host.config);
	model.wakeups.count = 0;
	model.load = at_masks_plan(&host.workloads, &model.talk, &model.table, &model.machine,
				   &host.config);
	changes = at_changes_needed(&host.workloads, &model.table, RENEW_BELOW_MS, LEASE_MS);
	for (size_t i = 0; i < changes.count; i++)
		put(changes.items[i].id, changes.items[i].cpus, AT_OWNER_AGENT);
	free(changes.items);
	return changes.count;
}

static void spread(hwloc_const_bitmap_t set, double cpus)
{
	at_for_each_bit(cpu, set)
		model.busy[cpu] += cpus / hwloc_bitmap_weight(set);
}

void model_occupy(const char *list, double cpus)
{
	hwloc_bitmap_t set = at_mask_new();

	hwloc_bitmap_list_sscanf(set, list);
	spread(set, cpus);
	hwloc_bitmap_free(set);
}

void model_run(const char *path, double cpus, double residency)
{
	hwloc_bitmap_t outside = at_mask_dup(model.machine.topology->cpus);
	struct at_entry *entry = model_entry(path);
	const double inside = entry ? cpus * residency : 0;

	fake_work(path, cpus * interval());
	if (entry) {
		entry->stats[AT_STAT_INSIDE_NS] += (uint64_t)(inside * interval() * 1e9);
		entry->stats[AT_STAT_OUTSIDE_NS] += (uint64_t)((cpus - inside) * interval() * 1e9);
		spread(entry->cpus, inside);
		hwloc_bitmap_andnot(outside, outside, entry->cpus);
	}
	spread(outside, cpus - inside);
	hwloc_bitmap_free(outside);
}

void model_wake(const char *waker, const char *woken, uint32_t rate)
{
	struct at_entry *from = model_entry(waker), *to = model_entry(woken);

	if (!from || !to)
		return;
	to->stats[AT_STAT_PREFERRED] += rate * interval();
	/* The module's window of a second is still filling while the entries are younger. */
	rate *= fmin(host.now + interval() - fake_workload(waker)->unmasked_at, 1);
	if (from != to)
		wakeups[model.wakeups.count++] = (struct at_wakeup){ from->id, to->id, rate };
}

void model_set(const char *path, const char *list, enum at_owner owner)
{
	hwloc_bitmap_t cpus = at_mask_new();

	hwloc_bitmap_list_sscanf(cpus, list);
	put(at_cgroup_id(&host.tree, path), *list ? cpus : NULL, owner);
	hwloc_bitmap_free(cpus);
}

void model_clear(void)
{
	while (model.table.count)
		at_entry_free(&entries[--model.table.count]);
}

struct at_entry *model_entry(const char *path)
{
	return (struct at_entry *)at_entries_find(&model.table, at_cgroup_id(&host.tree, path));
}

hwloc_const_bitmap_t model_mask(const char *path)
{
	return model_entry(path) ? model_entry(path)->cpus : NULL;
}

int model_size(const char *path)
{
	return model_entry(path) ? hwloc_bitmap_weight(model_mask(path)) : 0;
}
