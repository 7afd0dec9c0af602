// SPDX-License-Identifier: GPL-2.0
#include "record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "facts.h"
#include "lib/base/escape.h"
#include "lib/machine/bitmap.h"

#define FOREIGN_STEPS 20 /* CPUs with the same foreign load, to so many steps, share a row */

static void write_field(FILE *file, const char *text)
{
	if (!strpbrk(text, "\", ")) {
		fputs(text, file);
		return;
	}
	fputc('"', file);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', file);
		fputc(*text, file);
	}
	fputc('"', file);
}

void at_record_header(FILE *file)
{
	for (enum at_column column = 0; column < AT_NR_COLUMNS; column++)
		fprintf(file, "%s%c", at_column_titles[column],
			column + 1 < AT_NR_COLUMNS ? ',' : '\n');
}

/* Each of these starts a field, and leaves it empty if there is nothing to say. */
static void add_text(FILE *file, bool wanted, const char *text)
{
	fputc(',', file);
	if (wanted)
		write_field(file, text);
}

static void add_number(FILE *file, bool wanted, double number)
{
	fputc(',', file);
	if (wanted)
		fprintf(file, "%.8g", number);
}

static void add_cpus(FILE *file, hwloc_const_bitmap_t cpus)
{
	char *list = cpus ? at_mask_format(cpus) : NULL;

	add_text(file, list, list);
	free(list);
}

static void write_row(FILE *file, const char *time, double use, const struct at_row_facts *facts)
{
	const struct at_workload *workload = &facts->workload;
	const bool has_node = workload->memory_node >= 0;
	char *name = at_escape_ascii(workload->name);

	fputs(time, file);
	add_text(file, true, name);
	fprintf(file, ",%.5f", use);
	add_number(file, workload->group, workload->group);
	add_number(file, workload->threads > 0, round(workload->threads * 10) / 10);
	add_cpus(file, workload->allowed);
	add_cpus(file, workload->avoid);
	add_number(file, has_node, workload->memory_node);
	add_text(file, has_node && workload->memory_bound, "yes");
	add_text(file, workload->background, "yes");
	add_text(file, workload->cache, at_cache_choice_names[workload->cache]);
	add_number(file, workload->quota > 0, workload->quota);
	add_number(file, workload->min_cpus > 0, workload->min_cpus);
	add_text(file, facts->foreign, "yes");
	add_text(file, facts->exclusive, "yes");
	fputc('\n', file);
	free(name);
}

/* A cpuset of the whole machine is left out, so that the trace can be tried on a larger one. */
static void write_workload(FILE *file, const char *time, const struct at_record_tick *tick,
			   size_t i)
{
	const struct at_topology *topo = tick->facts->topology;
	struct at_row_facts facts = { .workload = tick->facts->workloads[i] };

	if (facts.workload.allowed && hwloc_bitmap_isincluded(topo->cpus, facts.workload.allowed))
		facts.workload.allowed = NULL;
	write_row(file, time, tick->use[i], &facts);
}

static struct at_row_facts machine_facts(const char *name, hwloc_const_bitmap_t cpus,
					 bool exclusive)
{
	return (struct at_row_facts){
		.workload = { .name = name, .allowed = cpus, .memory_node = AT_NO_NODE },
		.foreign = true,
		.exclusive = exclusive,
	};
}

static void write_foreign(FILE *file, const char *time, const struct at_plan_input *input)
{
	hwloc_bitmap_t cpus = at_mask_new();
	char name[32];

	for (int step = 1; step <= FOREIGN_STEPS; step++) {
		const double load = (double)step / FOREIGN_STEPS;
		const struct at_row_facts facts = machine_facts(name, cpus, false);

		hwloc_bitmap_zero(cpus);
		for (size_t cpu = 0; cpu < input->nr_foreign; cpu++)
			if (input->foreign[cpu] > 0 &&
			    lround(input->foreign[cpu] * FOREIGN_STEPS) == step)
				hwloc_bitmap_set(cpus, cpu);
		if (hwloc_bitmap_iszero(cpus))
			continue;
		snprintf(name, sizeof(name), "(foreign %.0f%%)", 100 * load);
		write_row(file, time, load * hwloc_bitmap_weight(cpus), &facts);
	}
	hwloc_bitmap_free(cpus);
}

void at_record_rows(FILE *file, const struct at_record_tick *tick)
{
	const struct at_plan_input *input = tick->facts;
	const struct at_row_facts exclusive = machine_facts("(exclusive)", input->exclusive, true);
	char time[32];

	snprintf(time, sizeof(time), "%.3f", tick->time);
	for (size_t i = 0; i < input->nr_workloads; i++)
		if (tick->use[i] >= 0)
			write_workload(file, time, tick, i);
	write_foreign(file, time, input);
	if (input->exclusive && !hwloc_bitmap_iszero(input->exclusive))
		write_row(file, time, 0, &exclusive);
}
