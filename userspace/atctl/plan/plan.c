// SPDX-License-Identifier: GPL-2.0
/* atctl plan: the masks that the agent would give to a list of demands. */
#include <stdlib.h>

#include "lib/base/json.h"
#include "lib/machine/bitmap.h"
#include "lib/trace/builder.h"
#include "lib/trace/trace.h"
#include "planning.h"

static struct json_object *workload_json(const struct at_topology *topo,
					 const struct at_workload *workload,
					 const struct at_assignment *result,
					 const char *const *groups)
{
	hwloc_const_bitmap_t mask = result->cpus;
	struct json_object *object = json_object_new_object();
	char *cpus = at_mask_format(mask);

	json_object_object_add(object, "name", at_json_text(workload->name));
	json_object_object_add(object, "demand", at_json_number(workload->demand));
	json_object_object_add(object, "cpus", at_json_text(cpus));
	json_object_object_add(object, "llcs",
			       json_object_new_int64(at_topology_llcs_touched(topo, mask)));
	json_object_object_add(
		object, "group",
		at_json_text(result->history.grouped ? groups[workload->group - 1] : NULL));
	free(cpus);
	return object;
}

static struct json_object *plan_json(const struct at_trace *trace,
				     const struct at_plan_input *input, const struct at_plan *plan)
{
	struct json_object *object = json_object_new_object(), *list = json_object_new_array();

	for (size_t i = 0; i < input->nr_workloads; i++)
		json_object_array_add(list, workload_json(input->topology, &input->workloads[i],
							  &plan->assignments[i],
							  trace->reader.facts.groups.texts));
	json_object_object_add(object, "algorithm",
			       at_json_text(at_algorithm_name(plan->algorithm)));
	json_object_object_add(object, "demand", at_json_number(plan->demand));
	json_object_object_add(object, "capacity", json_object_new_int64(plan->capacity));
	json_object_object_add(object, "overcommitted",
			       json_object_new_boolean(plan->overcommitted));
	json_object_object_add(object, "no_gain", json_object_new_boolean(plan->no_gain));
	json_object_object_add(object, "workloads", list);
	return object;
}

/* As when a group's name is misspelt in one row. */
static void remark_on_groups(const struct at_plan_input *input, const struct at_plan *plan,
			     const char *const *groups)
{
	for (size_t i = 0; i < input->nr_workloads && !plan->no_gain; i++)
		if (input->workloads[i].group && !plan->assignments[i].history.grouped)
			remark("'%s' is planned alone: group '%s' has no other member that can share its CPUs",
			       input->workloads[i].name, groups[input->workloads[i].group - 1]);
}

static void show_plan(const struct at_trace *trace, const struct at_plan_input *input, bool json)
{
	struct at_plan plan;

	at_plan_make(input, &plan);
	if (json)
		at_json_print(stdout, plan_json(trace, input, &plan));
	else
		plan_draw(stdout, input, &plan, trace->reader.facts.groups.texts);
	fflush(stdout);
	remark_on_groups(input, &plan, trace->reader.facts.groups.texts);
	if (plan.no_gain)
		remark_on_no_gain();
	else if (plan.overcommitted)
		remark("overcommitted: demand is %g CPUs and exceeds the %u there are, so %s",
		       plan.demand, plan.capacity,
		       plan.algorithm == AT_ALGORITHM_CHIPLET ? "some workloads get no mask" :
								"each workload gets its share");
	at_plan_release(&plan);
}

static int plan_file(const struct planning *planning, const char *path, bool json,
		     struct at_error *err)
{
	struct at_builder builder;
	struct at_trace trace;
	int ret = at_trace_open(&trace, path, AT_TRACE_DEMAND, planning->topology, AT_TRACE_WHOLE,
				err);

	at_builder_init(&builder, &planning->input);
	if (!ret) {
		remark_on_legacy_name(path, trace.reader.legacy_line);
		for (const struct at_sample *row = trace.samples;
		     row < trace.samples + trace.nr_samples; row++)
			at_builder_add(&builder, at_trace_name(&trace, row), row->cpus,
				       at_trace_facts(&trace, row));
		show_plan(&trace, &builder.input, json);
	}
	at_builder_release(&builder);
	at_trace_release(&trace);
	return ret;
}

static enum at_exit run_plan(const struct invocation *call, struct at_error *err)
{
	struct planning planning;
	enum at_exit status = planning_open(&planning, call, err);

	if (status == AT_EXIT_DONE &&
	    plan_file(&planning, option_text(call, "demand"), call->json, err))
		status = AT_EXIT_FAILED;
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
		   "  printf 'workload,cpus\\nweb,3.2\\ndb,6\\n' | atctl plan --demand -\n"
		   "\n" COLUMNS_HELP,
	.options = {
		{ "demand", "FILE", "the workloads and their demands", true },
		TOPOLOGY_OPTION,
		ALGORITHM_OPTION,
		RESERVE_OPTION,
	},
	.run = run_plan,
};
