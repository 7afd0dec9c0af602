// SPDX-License-Identifier: GPL-2.0
/* atctl plan: the masks that the agent would give to a list of demands. */
#include <stdlib.h>

#include "lib/base/json.h"
#include "lib/machine/mask.h"
#include "planning.h"

static struct json_object *workload_json(const struct at_topology *topo,
					 const struct at_workload *workload,
					 hwloc_const_bitmap_t mask)
{
	struct json_object *object = json_object_new_object();
	char *cpus = at_mask_format(mask);

	json_object_object_add(object, "name", at_json_text(workload->name));
	json_object_object_add(object, "demand", at_json_number(workload->demand));
	json_object_object_add(object, "cpus", at_json_text(cpus));
	json_object_object_add(object, "llcs",
			       json_object_new_int64(at_topology_llcs_touched(topo, mask)));
	free(cpus);
	return object;
}

static struct json_object *plan_json(const struct at_plan_input *input, const struct at_plan *plan)
{
	struct json_object *object = json_object_new_object(), *list = json_object_new_array();

	for (size_t i = 0; i < input->nr_workloads; i++)
		json_object_array_add(list, workload_json(input->topology, &input->workloads[i],
							  plan->assignments[i].cpus));
	json_object_object_add(object, "algorithm",
			       at_json_text(at_algorithm_name(plan->algorithm)));
	json_object_object_add(object, "demand", at_json_number(plan->demand));
	json_object_object_add(object, "capacity", json_object_new_int64(plan->capacity));
	json_object_object_add(object, "overcommitted",
			       json_object_new_boolean(plan->overcommitted));
	json_object_object_add(object, "workloads", list);
	return object;
}

static void show_plan(const struct planning *planning, bool json)
{
	const struct at_trace *trace = &planning->trace;
	struct at_workload *workloads = at_calloc(trace->nr_samples, sizeof(*workloads));
	struct at_plan_input input = planning->input;
	struct at_plan plan;

	for (size_t i = 0; i < trace->nr_samples; i++)
		workloads[i] = (struct at_workload){
			.name = trace->names[trace->samples[i].workload],
			.demand = trace->samples[i].cpus,
			.memory_node = AT_NO_NODE,
		};
	input.workloads = workloads;
	input.nr_workloads = trace->nr_samples;
	at_plan_make(&input, &plan);
	if (json)
		at_json_print(stdout, plan_json(&input, &plan));
	else
		plan_draw(stdout, &input, &plan);
	fflush(stdout);
	if (plan.overcommitted)
		remark("overcommitted: demand is %g CPUs and exceeds the %u there are, so %s",
		       plan.demand, plan.capacity,
		       plan.algorithm == AT_ALGORITHM_CHIPLET ? "some workloads get no mask" :
								"each workload gets its share");
	at_plan_release(&plan);
	free(workloads);
}

static enum at_exit run_plan(const struct invocation *call, struct at_error *err)
{
	struct planning planning;
	enum at_exit status =
		planning_open(&planning, call, option_text(call, "demand"), AT_TRACE_DEMAND, err);

	if (status == AT_EXIT_DONE)
		show_plan(&planning, call->json);
	planning_close(&planning);
	return status;
}

const struct command plan_command = {
	.name = "plan",
	.summary = "show the masks that a list of demands would get",
	.details = "FILE is CSV with the columns workload,cpus, of at most 16 MiB; - is standard\n"
		   "input. Demand counts logical CPUs. Nothing is changed, and neither root nor the\n"
		   "module is needed. For example:\n"
		   "\n"
		   "  printf 'workload,cpus\\nweb,3.2\\ndb,6\\n' | atctl plan --demand -\n",
	.options = {
		{ "demand", "FILE", "the workloads and their demands", true },
		TOPOLOGY_OPTION,
		ALGORITHM_OPTION,
		RESERVE_OPTION,
	},
	.run = run_plan,
};
