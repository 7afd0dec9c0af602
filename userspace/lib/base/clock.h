/* SPDX-License-Identifier: GPL-2.0 */
#ifndef AT_CLOCK_H
#define AT_CLOCK_H

#include <time.h>

/* Seconds on a clock that never steps. */
static inline double at_clock_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

#endif
