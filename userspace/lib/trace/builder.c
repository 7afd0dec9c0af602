// SPDX-License-Identifier: GPL-2.0
#include "builder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/machine/bitmap.h"

void at_builder_init(struct at_builder *builder, const struct at_plan_input *machine)
{
	*builder = (struct at_builder){
		.input = *machine,
		.foreign =
			at_calloc(hwloc_bitmap_last(machine->topology->cpus) + 1, sizeof(double)),
		.exclusive = at_mask_new(),
	};
	builder->input.foreign = builder->foreign;
	builder->input.nr_foreign = 0;
}

void at_builder_release(struct at_builder *builder)
{
	hwloc_bitmap_free(builder->exclusive);
	free(builder->foreign);
	free(builder->workloads);
}

void at_builder_clear(struct at_builder *builder)
{
	memset(builder->foreign, 0, builder->input.nr_foreign * sizeof(double));
	hwloc_bitmap_zero(builder->exclusive);
	builder->input.nr_foreign = 0;
	builder->input.exclusive = NULL;
	builder->input.nr_workloads = 0;
}

static void add_foreign(struct at_builder *builder, hwloc_const_bitmap_t cpus, double load)
{
	const int last = hwloc_bitmap_last(builder->input.topology->cpus);
	const double each = load / hwloc_bitmap_weight(cpus);

	builder->input.nr_foreign = last + 1;
	at_for_each_bit(cpu, cpus)
		if (cpu <= last)
			builder->foreign[cpu] = fmin(builder->foreign[cpu] + each, 1);
}

struct at_workload *at_builder_add(struct at_builder *builder, const char *name, double cpus,
				   const struct at_row_facts *facts)
{
	struct at_plan_input *input = &builder->input;
	struct at_workload *workload;

	if (facts->exclusive) {
		hwloc_bitmap_or(builder->exclusive, builder->exclusive, facts->workload.allowed);
		input->exclusive = builder->exclusive;
	}
	if (facts->foreign) {
		add_foreign(builder, facts->workload.allowed ?: input->topology->cpus, cpus);
		return NULL;
	}
	if (input->nr_workloads == builder->capacity) {
		builder->workloads =
			at_grow(builder->workloads, builder->capacity++, sizeof(*workload));
		input->workloads = builder->workloads;
	}
	workload = &builder->workloads[input->nr_workloads++];
	*workload = facts->workload;
	workload->name = name;
	workload->demand = cpus;
	return workload;
}
