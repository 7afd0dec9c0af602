// SPDX-License-Identifier: GPL-2.0
#include "memory.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"
#include "lib/machine/topology.h"

#define MAX_NODES 1024
#define STAT_SIZE 16384

struct spread {
	double bytes[MAX_NODES];
	double total;
};

/* Adds the row of @text that starts with @name, such as "anon N0=4096 N1=0". Returns its sum. */
static double add_row(struct spread *spread, const char *text, const char *name)
{
	const double before = spread->total;
	char *end;

	while (text && strncmp(text, name, strlen(name))) {
		text = strchr(text, '\n');
		text = text ? text + 1 : NULL;
	}
	for (text = text ? strchrnul(text, ' ') : ""; !strncmp(text, " N", 2); text = end) {
		const unsigned long node = strtoul(text + 2, &end, 10);
		double bytes;

		if (*end != '=' || node >= MAX_NODES)
			break;
		bytes = strtod(end + 1, &end);
		spread->bytes[node] += bytes;
		spread->total += bytes;
	}
	return spread->total - before;
}

/* The sizes of x86-64 and of arm64 with each size of page. A glob would list every file. */
static double add_hugetlb(struct spread *spread, const char *root, const char *path)
{
	static const char *const sizes[] = { "2MB", "32MB", "512MB", "1GB", "16GB" };
	char text[STAT_SIZE];
	double bytes = 0;

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		if (!at_file_read(text, sizeof(text), "%s%s/hugetlb.%s.numa_stat", root, path,
				  sizes[i]))
			bytes += add_row(spread, text, "total=");
	}
	return bytes;
}

/* Unmapped page cache is left out: it can dwarf the working set, and is mostly cold. */
int at_memory_node(const char *root, const char *path, bool *huge)
{
	struct spread spread = {};
	double huge_bytes = add_hugetlb(&spread, root, path);
	char text[STAT_SIZE];

	if (!at_file_read(text, sizeof(text), "%s%s/memory.numa_stat", root, path)) {
		add_row(&spread, text, "anon ");
		add_row(&spread, text, "file_mapped ");
		/* With memory_hugetlb_accounting, which counts the same pages once more. */
		huge_bytes = huge_bytes ?: add_row(&spread, text, "hugetlb ");
	}
	*huge = huge_bytes > spread.total / 2;
	for (int node = 0; node < MAX_NODES; node++) {
		if (spread.bytes[node] > spread.total / 2)
			return node;
	}
	*huge = false;
	return AT_NO_NODE;
}
