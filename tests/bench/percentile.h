/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BENCH_PERCENTILE_H
#define BENCH_PERCENTILE_H

#include <stdint.h>
#include <stdlib.h>

static inline int compare_int64(const void *a, const void *b)
{
	const int64_t *left = a, *right = b;

	return (*left > *right) - (*left < *right);
}

/* Sorts @values, and returns their 99th percentile by nearest rank, or -1 if there are none. */
static inline int64_t p99(int64_t *values, size_t count)
{
	if (!count)
		return -1;
	qsort(values, count, sizeof(*values), compare_int64);
	return values[(count * 99 + 99) / 100 - 1];
}

#endif
