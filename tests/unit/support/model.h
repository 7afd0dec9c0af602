/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's tick over fake cgroups and a model of the module, on 4 LLCs of 4 CPUs. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include "agent/plan/masks.h"
#include "fake_cgroups.h"

#define MODEL_CPUS 16

struct model {
	struct at_machine machine;
	struct at_entries table;
	struct at_talk talk;
	struct at_load load;
	double busy[MODEL_CPUS]; /* in the coming tick */
	struct at_wakeups wakeups; /* the same */
};

extern struct model model;

int model_setup(void **state);
int model_teardown(void **state);

#define model_test(test) cmocka_unit_test_setup_teardown(test, model_setup, model_teardown)

/* Lets an interval pass, and returns how many changes the agent sent. */
size_t model_tick(void);

/* Keeps the CPUs of @list busy with @cpus between them, in the coming tick. */
void model_occupy(const char *list, double cpus);

/* Has the workload use @cpus in the coming tick: @residency of it in its mask, the rest outside. */
void model_run(const char *path, double cpus, double residency);

/* Has @waker wake @woken @rate times a second in the coming tick. */
void model_wake(const char *waker, const char *woken, uint32_t rate);

/* Sets an entry, or removes it if @list is empty. */
void model_set(const char *path, const char *list, enum at_owner owner);
void model_clear(void);

/* NULL, NULL and 0 if the cgroup has no entry. */
struct at_entry *model_entry(const char *path);
hwloc_const_bitmap_t model_mask(const char *path);
int model_size(const char *path);

#endif
