/* SPDX-License-Identifier: GPL-2.0 */
/* What the optional columns of a row say. */
#ifndef AT_TRACE_FACTS_H
#define AT_TRACE_FACTS_H

#include "columns.h"
#include "csv.h"
#include "names.h"

struct at_row_facts {
	struct at_workload workload; /* without name, demand, mask and history */
	bool foreign; /* the row is no workload, but load spread evenly over its allowed CPUs */
	bool exclusive; /* its allowed CPUs are its own */
};

/* Rows that say the same share one item, so a long trace needs few. Zero all but @topology. */
struct at_fact_table {
	const struct at_topology *topology; /* for places such as l3:1 */
	struct at_row_facts *items;
	unsigned int count;
	struct at_names spellings; /* of each item */
	struct at_names groups; /* a workload's group is one more than its name's number */
	char *scratch;
	size_t scratch_size;
};

/* Sets @index to the item for the present row of @csv. It is quickest if @index is that already. */
int at_fact_table_read(struct at_fact_table *table, struct at_csv *csv, unsigned int *index,
		       struct at_error *err);

void at_fact_table_free(struct at_fact_table *table);

#endif
