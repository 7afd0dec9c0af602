// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: analyse TOPOLOGY.xml RUN-DIRECTORY soft|hard
 * Prints the figures of one run as JSON. With "hard", the masks were cpusets. Besides the trace,
 * the directory holds three files of words:
 *
 *	window	BEGAN-NS ENDED-NS
 *	tasks	WORKLOAD PID, for each thread
 *	masks	TIME-NS WORKLOAD CPU-LIST, for each change; "none" is judged as the whole machine
 */
#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "clock.h"
#include "ftrace.h"
#include "lib/base/json.h"
#include "lib/machine/mask.h"

#define MAX_WORKLOADS 4096

static char *names[MAX_WORKLOADS];

static size_t workload_named(struct recording *recording, const char *name)
{
	for (size_t i = 0; i < recording->workload_count; i++)
		if (!strcmp(names[i], name))
			return i;
	if (recording->workload_count == MAX_WORKLOADS)
		errx(AT_EXIT_FAILED, "more than %d workloads", MAX_WORKLOADS);
	names[recording->workload_count] = at_must(strdup(name));
	return recording->workload_count++;
}

static bool read_window(FILE *file, struct recording *recording)
{
	return fscanf(file, "%" SCNd64 " %" SCNd64, &recording->began, &recording->ended) == 2;
}

static bool read_member(FILE *file, struct recording *recording)
{
	struct member member;
	char name[256];

	if (fscanf(file, "%255s %d", name, &member.pid) != 2)
		return false;
	member.workload = workload_named(recording, name);
	recording->members = at_grow(recording->members, recording->member_count, sizeof(member));
	recording->members[recording->member_count++] = member;
	return true;
}

static bool read_change(FILE *file, struct recording *recording)
{
	char name[256], list[4096];
	struct mask_change change;

	if (fscanf(file, "%" SCNd64 " %255s %4095s", &change.time, name, list) != 3)
		return false;
	change.workload = workload_named(recording, name);
	change.cpus = at_mask_new();
	if (!strcmp(list, "none"))
		hwloc_bitmap_copy(change.cpus, recording->topo->cpus);
	else if (hwloc_bitmap_list_sscanf(change.cpus, list))
		errx(AT_EXIT_FAILED, "masks: '%s' is not a CPU list", list);
	recording->changes = at_grow(recording->changes, recording->change_count, sizeof(change));
	recording->changes[recording->change_count++] = change;
	return true;
}

static void read_lines(const char *path, bool (*read_line)(FILE *, struct recording *),
		       struct recording *recording)
{
	FILE *file = fopen(path, "re");
	size_t lines = 0;

	if (!file)
		err(AT_EXIT_FAILED, "%s", path);
	while (read_line(file, recording))
		lines++;
	if (!lines || !feof(file))
		errx(AT_EXIT_FAILED, "%s: line %zu is missing or damaged", path, lines + 1);
	fclose(file);
}

static void put(struct json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, at_json_number(value));
}

static struct json_object *figures_json(const struct workload_figures *workload, double llcs,
					double window_ns)
{
	struct json_object *json = json_object_new_object();

	put(json, "cpus_obtained", workload->cpu_ns / window_ns);
	put(json, "residency", (double)workload->inside_ns / workload->cpu_ns);
	put(json, "residency_ceiling", (double)workload->room_ns / workload->cpu_ns);
	put(json, "llcs_touched", llcs);
	put(json, "llc_migrations_per_s", workload->llc_migrations / window_ns * NS_PER_S);
	put(json, "workload_switches_per_s", workload->core_takeovers / window_ns * NS_PER_S);
	put(json, "idle_wait_ms_per_s", workload->idle_wait_ns / window_ns * 1e3);
	put(json, "stranded_wait_ms_per_s", workload->stranded_wait_ns / window_ns * 1e3);
	return json;
}

static struct json_object *masks_json(const struct recording *recording, size_t workload)
{
	struct json_object *masks = json_object_new_array();

	for (size_t i = 0; i < recording->change_count; i++) {
		char *list = at_mask_format(recording->changes[i].cpus);

		if (recording->changes[i].workload == workload)
			json_object_array_add(masks, at_json_text(list));
		free(list);
	}
	return masks;
}

static void add_to(struct workload_figures *sum, const struct workload_figures *workload)
{
	sum->cpu_ns += workload->cpu_ns;
	sum->inside_ns += workload->inside_ns;
	sum->room_ns += workload->room_ns;
	sum->idle_wait_ns += workload->idle_wait_ns;
	sum->stranded_wait_ns += workload->stranded_wait_ns;
	sum->llc_migrations += workload->llc_migrations;
	sum->core_takeovers += workload->core_takeovers;
}

static struct json_object *run_json(const struct recording *recording,
				    const struct figures *figures)
{
	const double window_ns = recording->ended - recording->began;
	struct json_object *json, *workloads = json_object_new_object();
	struct workload_figures sum = {};
	double weighted_llcs = 0;

	for (size_t i = 0; i < figures->workload_count; i++) {
		const struct workload_figures *workload = &figures->workloads[i];
		const double llcs = llcs_touched(workload, recording->topo->nr_llcs);

		if (!workload->cpu_ns)
			errx(AT_EXIT_FAILED, "workload %s never ran", names[i]);
		json = figures_json(workload, llcs, window_ns);
		json_object_object_add(json, "masks", masks_json(recording, i));
		json_object_object_add(workloads, names[i], json);
		add_to(&sum, workload);
		weighted_llcs += llcs * workload->cpu_ns;
	}
	json = figures_json(&sum, weighted_llcs / sum.cpu_ns, window_ns);
	if (figures->wakeup_p99_ns >= 0)
		put(json, "wakeup_p99_us", figures->wakeup_p99_ns / 1e3);
	json_object_object_add(json, "workloads", workloads);
	return json;
}

int main(int argc, char **argv)
{
	static struct recording recording;
	struct at_topology *topo;
	struct figures figures;
	struct at_error error;

	if (argc != 4)
		errx(AT_EXIT_USAGE, "usage: analyse TOPOLOGY.xml RUN-DIRECTORY soft|hard");
	if (at_topology_load(&topo, argv[1], &error))
		errx(AT_EXIT_FAILED, "%s", error.message);
	if (chdir(argv[2]))
		err(AT_EXIT_FAILED, "%s", argv[2]);
	recording.topo = topo;
	recording.confined = !strcmp(argv[3], "hard");
	read_lines("window", read_window, &recording);
	read_lines("tasks", read_member, &recording);
	read_lines("masks", read_change, &recording);
	ftrace_load(&recording);

	analyse(&recording, &figures);
	at_json_print_line(stdout, run_json(&recording, &figures));
	figures_free(&figures);
	return AT_EXIT_DONE;
}
