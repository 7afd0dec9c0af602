// SPDX-License-Identifier: GPL-2.0
#include "explanation.h"

#include <stdlib.h>
#include <string.h>

#include "agent/config/print.h"
#include "atctl/cli/report.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

/* The rules that match a cgroup or one above it, in the order in which they are laid on. */
struct applied {
	const struct at_rule **rules;
	size_t count;
};

static struct applied find_applied(const struct explanation *explanation)
{
	const struct at_rules *rules = explanation->rules;
	const char *path = explanation->path;
	struct applied applied = {};

	for (const char *end = path; path[1] && *end;) {
		char *level;

		end = strchrnul(end + 1, '/');
		level = at_must(strndup(path, end - path));
		for (size_t i = 0; i < rules->count; i++) {
			if (!at_rule_matches(&rules->items[i], level))
				continue;
			applied.rules =
				at_grow(applied.rules, applied.count, sizeof(*applied.rules));
			applied.rules[applied.count++] = &rules->items[i];
		}
		free(level);
	}
	return applied;
}

/* The rule that leaves the cgroup to the stock scheduler, or NULL. */
static const struct at_rule *find_exclusion(const struct explanation *explanation)
{
	struct applied applied = find_applied(explanation);
	const struct at_rule *last = NULL;

	for (size_t i = 0; i < applied.count; i++) {
		if (applied.rules[i]->hints.steer != AT_STEER_UNSET)
			last = applied.rules[i];
	}
	free(applied.rules);
	return last && last->hints.steer == AT_STEER_NO ? last : NULL;
}

static size_t count_workloads_below(const struct explanation *explanation)
{
	size_t count = 0;

	for (size_t i = 0; i < explanation->agent->count; i++)
		count += at_cgroup_holds(explanation->path, explanation->agent->workloads[i].path);
	return count;
}

/* NULL if the mask in force, if there is one, was the agent's choice. */
static char *why_fixed(const struct explanation *explanation)
{
	const struct at_named_entry *in_force = &explanation->in_force;
	const struct at_rule *rule = NULL;
	bool as_ruled;

	if (!in_force->name)
		return NULL;
	if (in_force->name[1])
		rule = at_rules_find_fixed(explanation->rules, in_force->name);
	as_ruled = rule && hwloc_bitmap_isequal(rule->cpus, in_force->entry->cpus);
	if (in_force->entry->owner == AT_OWNER_AGENT)
		return as_ruled ? at_format("fixed by %s", rule->origin) : NULL;
	if (as_ruled)
		return at_format("set with 'atctl set', and kept by %s", rule->origin);
	return at_format("set with 'atctl set', until the cgroup or the module goes");
}

static char *why_unmanaged(const struct explanation *explanation)
{
	const struct at_rule *exclusion = find_exclusion(explanation);
	const size_t below = count_workloads_below(explanation);

	if (exclusion)
		return at_format("%s says 'steer = no'", exclusion->origin);
	if (agent_complaint(explanation->agent))
		return at_format("the agent is %s", agent_complaint(explanation->agent));
	if (!explanation->agent->version)
		return at_format("the agent publishes no report here; its log gives the reason");
	if (below)
		return at_format("it is no workload, but holds %zu that are planned each by itself",
				 below);
	if (!explanation->populated)
		return at_format("it has no processes");
	return at_format(
		"the agent has yet to find it, or leaves its kind alone; 'steer = yes' makes it a workload");
}

static char *find_why(const struct explanation *explanation)
{
	const struct at_workload_report *workload =
		agent_find_workload(explanation->agent, explanation->path);
	char *why = why_fixed(explanation);

	if (why)
		return why;
	return workload ? at_must(strdup(workload->why)) : why_unmanaged(explanation);
}

/* The lines of @rule, which are escaped already, with @separator for each newline but the last. */
static char *rule_text(const struct at_rule *rule, const char *separator)
{
	char *lines, *rest, *text = NULL;
	size_t size;
	FILE *out = at_must(open_memstream(&lines, &size));

	at_rule_print(out, rule);
	fclose(out);
	for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
		char *longer = at_format("%s%s%s", text ?: "", text ? separator : "", line);

		free(text);
		text = longer;
	}
	free(lines);
	return text;
}

static void print_rules(FILE *out, const struct explanation *explanation)
{
	struct applied applied = find_applied(explanation);

	for (size_t i = 0; i < applied.count; i++) {
		char *text = rule_text(applied.rules[i], "; ");

		at_print_line(out, "rule: %s: %s", applied.rules[i]->origin, text);
		free(text);
	}
	if (!applied.count)
		fputs("rule: none\n", out);
	free(applied.rules);
}

static void print_limits(FILE *out, const struct at_workload_report *workload)
{
	at_print_line(out, "allowed CPUs: %s", workload->allowed ?: "all");
	if (workload->exclusive)
		at_print_line(out, "exclusive CPUs: %s", workload->exclusive);
	if (workload->quota)
		fprintf(out, "quota: %g CPUs\n", workload->quota);
	if (workload->threads)
		fprintf(out, "threads that run at once: %ju\n", (uintmax_t)workload->threads);
	if (workload->memory_node)
		at_print_line(out, "memory node: %s", workload->memory_node);
	if (workload->class)
		at_print_line(out, "class: %s", workload->class);
}

static void print_workload(FILE *out, const struct explanation *explanation)
{
	const struct at_workload_report *workload =
		agent_find_workload(explanation->agent, explanation->path);

	report_name(out, "workload", workload ? workload->path : "none");
	print_rules(out, explanation);
	if (!workload)
		return;
	fprintf(out, "demand: %.2f CPUs\n", workload->demand);
	print_limits(out, workload);
	if (workload->group)
		agent_print_group(out, explanation->agent, workload->group);
	else
		fputs("group: none\n", out);
}

void explanation_print(FILE *out, const struct explanation *explanation)
{
	const struct at_named_entry *in_force = &explanation->in_force;
	char *cpus = at_mask_format(in_force->name ? in_force->entry->cpus : NULL);
	char *why = find_why(explanation);

	report_state(out, &explanation->module);
	agent_print_state(out, explanation->agent);
	report_name(out, "cgroup", explanation->path);
	print_workload(out, explanation);
	fprintf(out, "mask: %s\n", *cpus ? cpus : "none");
	if (in_force->name && strcmp(in_force->name, explanation->path))
		report_name(out, "inherited from", in_force->name);
	at_print_line(out, "why: %s", why);
	free(why);
	free(cpus);
}

static struct json_object *rules_json(const struct explanation *explanation)
{
	struct json_object *array = json_object_new_array();
	struct applied applied = find_applied(explanation);

	for (size_t i = 0; i < applied.count; i++) {
		struct json_object *rule = json_object_new_object();
		char *text = rule_text(applied.rules[i], "\n");

		json_object_object_add(rule, "origin", at_json_text(applied.rules[i]->origin));
		json_object_object_add(rule, "text", at_json_text(text));
		json_object_array_add(array, rule);
		free(text);
	}
	free(applied.rules);
	return array;
}

static struct json_object *workload_json(const struct at_workload_report *workload,
					 const struct at_report *agent)
{
	struct json_object *object = json_object_new_object();

	report_add_cgroup(object, workload->path);
	json_object_object_add(object, "demand", at_json_number(workload->demand));
	json_object_object_add(object, "allowed", at_json_text(workload->allowed));
	json_object_object_add(object, "exclusive", at_json_text(workload->exclusive));
	json_object_object_add(object, "quota",
			       workload->quota ? at_json_number(workload->quota) : NULL);
	json_object_object_add(object, "threads",
			       workload->threads ? json_object_new_uint64(workload->threads) :
						   NULL);
	json_object_object_add(
		object, "memory_node",
		workload->memory_node ? json_object_new_int(atoi(workload->memory_node)) : NULL);
	json_object_object_add(object, "class", at_json_text(workload->class));
	json_object_object_add(object, "group",
			       workload->group ? agent_group_json(agent, workload->group) : NULL);
	json_object_object_add(object, "withdrawn", at_json_text(workload->withdrawn));
	return object;
}

struct json_object *explanation_json(const struct explanation *explanation)
{
	const struct at_report *agent = explanation->agent;
	const struct at_workload_report *workload = agent_find_workload(agent, explanation->path);
	struct json_object *object = report_state_json(&explanation->module), *mask = NULL;
	char *why = find_why(explanation);

	if (explanation->in_force.name) {
		mask = json_object_new_object();
		report_add_mask(mask, &explanation->in_force);
	}
	json_object_object_add(object, "agent", agent_state_json(agent));
	report_add_cgroup(object, explanation->path);
	json_object_object_add(object, "workload",
			       workload ? workload_json(workload, agent) : NULL);
	json_object_object_add(object, "rules", rules_json(explanation));
	json_object_object_add(object, "mask", mask);
	json_object_object_add(object, "why", at_json_text(why));
	free(why);
	return object;
}
