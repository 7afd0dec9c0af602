// SPDX-License-Identifier: GPL-2.0
/* The agent's decisions, against a model of the module's table, on 4 LLCs of 4 CPUs. */
#include <stdlib.h>
#include <string.h>

#include "agent/plan/masks.h"
#include "agent/steer/changes.h"
#include "lib/machine/mask.h"
#include "support/fake_cgroups.h"

#define LEASE_MS 30000
#define RENEW_BELOW_MS 21000

static struct at_machine machine;
static struct at_entry entries[16];
static struct at_entries table = { .items = entries };
static struct at_load load;

static int compare_id(const void *left, const void *right)
{
	const struct at_entry *a = left, *b = right;

	return (a->id > b->id) - (a->id < b->id);
}

static void put(uint64_t id, hwloc_const_bitmap_t cpus, enum at_owner owner)
{
	struct at_entry *old = (struct at_entry *)at_entries_find(&table, id);

	if (old) {
		assert_false(old->owner == AT_OWNER_OPERATOR && owner == AT_OWNER_AGENT);
		at_entry_free(old);
		*old = entries[--table.count];
	}
	if (cpus)
		entries[table.count++] = (struct at_entry){
			.id = id, .cpus = at_mask_dup(cpus), .owner = owner, .lease_ms = LEASE_MS
		};
	qsort(entries, table.count, sizeof(entries[0]), compare_id);
}

static void set(const char *path, const char *list, enum at_owner owner)
{
	hwloc_bitmap_t cpus = at_mask_new();

	hwloc_bitmap_list_sscanf(cpus, list);
	put(at_cgroup_id(&host.tree, path), *list ? cpus : NULL, owner);
	hwloc_bitmap_free(cpus);
}

static void empty_table(void)
{
	while (table.count)
		at_entry_free(&entries[--table.count]);
}

static int setup(void **state)
{
	struct at_error err;

	machine.isolated = at_mask_new();
	return at_topology_synthetic(&machine.topology, "pack:1 l3:4 core:2 pu:2", &err) ?:
		       fake_host_setup(state);
}

static int teardown(void **state)
{
	empty_table();
	at_machine_free(&machine);
	return fake_host_teardown(state);
}

/* Runs for @seconds with every workload using @cpus, and returns how many changes were sent. */
static size_t run(int seconds, double cpus)
{
	size_t sent = 0;

	while (seconds--) {
		struct at_changes changes;

		for (size_t i = 0; i < host.workloads.count; i++)
			fake_burn(host.workloads.items[i]->cgroup.path, cpus);
		for (size_t i = 0; i < table.count; i++)
			entries[i].lease_ms -= 1000;
		fake_tick(1);
		load = at_masks_plan(&host.workloads, &table, &machine, &host.config);
		changes = at_changes_needed(&host.workloads, &table, RENEW_BELOW_MS, LEASE_MS);
		for (size_t i = 0; i < changes.count; i++)
			put(changes.items[i].id, changes.items[i].cpus, AT_OWNER_AGENT);
		sent += changes.count;
		free(changes.items);
	}
	return sent;
}

static const struct at_entry *entry_of(const char *path)
{
	return at_entries_find(&table, at_cgroup_id(&host.tree, path));
}

static int size_of(const char *path)
{
	return entry_of(path) ? hwloc_bitmap_weight(entry_of(path)->cpus) : 0;
}

static void assert_within(const char *path, const char *list)
{
	hwloc_bitmap_t cpus = at_mask_new();

	hwloc_bitmap_list_sscanf(cpus, list);
	assert_non_null(entry_of(path));
	assert_true(hwloc_bitmap_isincluded(entry_of(path)->cpus, cpus));
	hwloc_bitmap_free(cpus);
}

static void assert_mask(const char *path, const char *list)
{
	char *text = at_mask_format(entry_of(path) ? entry_of(path)->cpus : NULL);

	assert_string_equal(text, list);
	free(text);
}

static void the_first_mask_follows_three_samples(AT_UNUSED void **state)
{
	fake_start("/a");
	assert_int_equal(run(3, 2), 0);
	assert_int_equal(run(1, 2), 1);
	assert_in_range(size_of("/a"), 2, 4);
	assert_contains(fake_log(), ": first mask (demand 2.00)\n");
}

static void a_short_window_is_warm_when_full(AT_UNUSED void **state)
{
	fake_configure("window-samples = 1\n");
	fake_start("/a");
	assert_int_equal(run(2, 2), 1);
}

static void steady_demand_only_renews(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 2);
	fake_log();
	assert_int_equal(run(100, 2), 10);
	assert_string_equal(fake_log(), "");
}

static void growth_is_followed_at_once_and_explained(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 2);
	fake_log();
	run(1, 6.5);
	assert_in_range(size_of("/a"), 7, 8);
	assert_contains(fake_log(), "demand grew (demand 6.50)");
}

static void the_operators_entry_covers_what_is_below(AT_UNUSED void **state)
{
	fake_start("/db.slice/pg.service");
	fake_start("/own");
	fake_start("/web");
	run(4, 2);
	set("/db.slice", "0-7", AT_OWNER_OPERATOR);
	set("/own", "8-11", AT_OWNER_OPERATOR);
	run(1, 2);
	assert_null(entry_of("/db.slice/pg.service"));
	assert_within("/web", "12-15");
	assert_contains(fake_log(), "-> none: the operator's entry covers it");

	set("/db.slice", "", AT_OWNER_OPERATOR);
	run(1, 2);
	assert_within("/db.slice/pg.service", "0-7,12-15");
	assert_int_equal(entry_of("/own")->owner, AT_OWNER_OPERATOR);
}

static void an_entry_on_the_root_covers_everything(AT_UNUSED void **state)
{
	fake_start("/a");
	set("/", "0-3", AT_OWNER_OPERATOR);
	assert_int_equal(run(10, 1), 0);
}

static void a_restart_adopts_masks_and_removes_strays(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/b");
	fake_start("/init.scope");
	set("/a", "8-15", AT_OWNER_AGENT);
	set("/b", "4-5", AT_OWNER_AGENT);
	set("/init.scope", "0", AT_OWNER_AGENT);
	run(30, 1);
	assert_mask("/a", "8-15");
	assert_mask("/b", "4-5");
	assert_null(entry_of("/init.scope"));
	assert_contains(fake_log(), "/a: none -> 8-15: adopted the mask in force\n");
}

/* Under systemd every restart has a newcomer: the agent's own cgroup. */
static void a_newcomer_does_not_upset_adopted_masks(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/new");
	set("/a", "8-15", AT_OWNER_AGENT);
	run(30, 0.1);
	assert_mask("/a", "8-15");
}

static void lost_entries_come_back_unchanged(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/b");
	run(4, 2);
	fake_log();
	empty_table();
	assert_int_equal(at_changes_count_lost(&host.workloads, &table), 2);
	assert_int_equal(run(1, 2), 2);
	assert_int_equal(at_changes_count_lost(&host.workloads, &table), 0);
	assert_string_equal(fake_log(), "");

	empty_table();
	fake_remove("/b");
	assert_int_equal(at_changes_count_lost(&host.workloads, &table), 1);
}

static void reserved_isolated_and_forbidden_cpus_stay_out(AT_UNUSED void **state)
{
	fake_configure("reserved-cpus = 0-5\n");
	hwloc_bitmap_set_range(machine.isolated, 12, 15);
	fake_start("/big");
	fake_start("/pinned");
	fake_write("/pinned", "cpuset.cpus.effective", "4-7\n");
	run(4, 2);
	assert_within("/big", "6-11");
	assert_within("/pinned", "6-7");
	assert_int_equal(load.capacity, 6);
}

static void reserving_every_cpu_leaves_no_mask(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 1);
	fake_configure("reserved-cpus = 0-15\n");
	run(1, 1);
	assert_int_equal(table.count, 0);
}

static void hints_and_quota_size_the_mask(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = roomy\nmin-cpus = 7\n"
		       "[workload]\nmatch = calm\npercentile = 50\n");
	fake_start("/roomy");
	fake_start("/calm");
	fake_start("/capped");
	fake_write("/capped", "cpu.max", "200000 100000\n");
	run(10, 1);
	assert_in_range(size_of("/roomy"), 7, 8);
	run(1, 6);
	assert_float_equal(load.demand, 6 + 1 + 2, 1e-6);
}

static void a_reload_can_withdraw_a_mask(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 1);
	fake_configure("[workload]\nmatch = a\nsteer = no\n");
	run(1, 1);
	assert_int_equal(table.count, 0);
	assert_contains(fake_log(), "-> none: it is now left alone");
}

static void names_stay_text_in_the_log(AT_UNUSED void **state)
{
	fake_start("/a\n\x1b[2J%n\xff");
	run(4, 1);
	assert_contains(fake_log(), "/a\\x0a\\x1b[2J%n\\xff: none -> ");
}

#define steer_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		steer_test(the_first_mask_follows_three_samples),
		steer_test(a_short_window_is_warm_when_full),
		steer_test(steady_demand_only_renews),
		steer_test(growth_is_followed_at_once_and_explained),
		steer_test(the_operators_entry_covers_what_is_below),
		steer_test(an_entry_on_the_root_covers_everything),
		steer_test(a_restart_adopts_masks_and_removes_strays),
		steer_test(a_newcomer_does_not_upset_adopted_masks),
		steer_test(lost_entries_come_back_unchanged),
		steer_test(reserved_isolated_and_forbidden_cpus_stay_out),
		steer_test(reserving_every_cpu_leaves_no_mask),
		steer_test(hints_and_quota_size_the_mask),
		steer_test(a_reload_can_withdraw_a_mask),
		steer_test(names_stay_text_in_the_log),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
