// SPDX-License-Identifier: GPL-2.0
#include "facts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "csv_value.h"
#include "lib/machine/mask.h"

#define MAX_NODE 1023

static int read_cpus(const struct at_fact_table *table, const struct at_csv *csv,
		     enum at_column column, hwloc_const_bitmap_t *cpus, struct at_error *err)
{
	struct at_error why;
	hwloc_bitmap_t mask;

	if (!csv->values[column])
		return 0;
	mask = at_mask_new();
	*cpus = mask;
	if (at_mask_parse(csv->values[column], table->topology, mask, &why))
		return at_csv_fail(csv, err, "%s: %.600s", at_column_titles[column], why.message);
	return 0;
}

static int read_node(struct at_csv *csv, int *node, struct at_error *err)
{
	double number = AT_NO_NODE;
	int ret = at_csv_number(csv, AT_COLUMN_MEMORY_NODE, MAX_NODE, &number, err);

	if (ret)
		return ret;
	if (number != floor(number))
		return at_csv_fail(csv, err, "memory_node '%.60s' is not a whole number",
				   csv->values[AT_COLUMN_MEMORY_NODE]);
	*node = (int)number;
	return 0;
}

static int read_cache(const struct at_csv *csv, enum at_cache_choice *cache, struct at_error *err)
{
	const char *text = csv->values[AT_COLUMN_CACHE] ?: at_cache_choice_names[AT_CACHE_AUTO];

	for (*cache = AT_CACHE_AUTO; *cache <= AT_CACHE_SMALL; ++*cache)
		if (!strcasecmp(text, at_cache_choice_names[*cache]))
			return 0;
	return at_csv_fail(csv, err, "cache_hint '%.60s' is not one of large, small and auto",
			   text);
}

static int check_together(const struct at_csv *csv, const struct at_row_facts *facts,
			  struct at_error *err)
{
	if (facts->exclusive && !facts->workload.allowed)
		return at_csv_fail(csv, err, "exclusive needs allowed_cpus, to say which CPUs");
	if (facts->workload.memory_bound && facts->workload.memory_node == AT_NO_NODE)
		return at_csv_fail(csv, err, "memory_bound needs memory_node, to say which node");
	return 0;
}

static int parse(struct at_fact_table *table, struct at_csv *csv, struct at_row_facts *facts,
		 struct at_error *err)
{
	struct at_workload *workload = &facts->workload;
	const char *group = csv->values[AT_COLUMN_GROUP];

	*facts = (struct at_row_facts){};
	workload->group = group ? at_names_find(&table->groups, group) + 1 : 0;
	if (at_csv_number(csv, AT_COLUMN_THREADS, AT_MOST_CPUS, &workload->threads, err) ||
	    read_cpus(table, csv, AT_COLUMN_ALLOWED, &workload->allowed, err) ||
	    read_cpus(table, csv, AT_COLUMN_AVOID, &workload->avoid, err) ||
	    read_node(csv, &workload->memory_node, err) ||
	    at_csv_flag(csv, AT_COLUMN_MEMORY_BOUND, &workload->memory_bound, err) ||
	    at_csv_flag(csv, AT_COLUMN_BACKGROUND, &workload->background, err) ||
	    read_cache(csv, &workload->cache, err) ||
	    at_csv_number(csv, AT_COLUMN_QUOTA, AT_MOST_CPUS, &workload->quota, err) ||
	    at_csv_number(csv, AT_COLUMN_MIN_CPUS, AT_MOST_CPUS, &workload->min_cpus, err) ||
	    at_csv_flag(csv, AT_COLUMN_FOREIGN, &facts->foreign, err) ||
	    at_csv_flag(csv, AT_COLUMN_EXCLUSIVE, &facts->exclusive, err))
		return -EINVAL;
	return check_together(csv, facts, err);
}

/* Joins the values with carriage returns, of which decoded text has none. */
static const char *spell(struct at_fact_table *table, const struct at_csv *csv)
{
	const size_t most = csv->fields.row_length + AT_NR_COLUMNS;
	char *end;

	if (table->scratch_size < most) {
		table->scratch_size = most;
		table->scratch = at_must(realloc(table->scratch, most));
	}
	end = table->scratch;
	for (enum at_column column = AT_COLUMN_GROUP; column < AT_NR_COLUMNS; column++) {
		if (csv->values[column])
			end = stpcpy(end, csv->values[column]);
		*end++ = '\r';
	}
	*end = '\0';
	return table->scratch;
}

int at_fact_table_read(struct at_fact_table *table, struct at_csv *csv, unsigned int *index,
		       struct at_error *err)
{
	const char *spelling = spell(table, csv);

	if (*index < table->count && !strcmp(spelling, table->spellings.texts[*index]))
		return 0;
	*index = at_names_find(&table->spellings, spelling);
	if (*index < table->count)
		return 0;
	table->items = at_grow(table->items, table->count, sizeof(*table->items));
	return parse(table, csv, &table->items[table->count++], err);
}

void at_fact_table_free(struct at_fact_table *table)
{
	for (unsigned int i = 0; i < table->count; i++) {
		hwloc_bitmap_free((hwloc_bitmap_t)table->items[i].workload.allowed);
		hwloc_bitmap_free((hwloc_bitmap_t)table->items[i].workload.avoid);
	}
	free(table->items);
	free(table->scratch);
	at_names_free(&table->spellings);
	at_names_free(&table->groups);
}
