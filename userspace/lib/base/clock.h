/* SPDX-License-Identifier: GPL-2.0 */
#ifndef AT_CLOCK_H
#define AT_CLOCK_H

#include <time.h>

static inline double at_clock_read(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

/* Seconds on a clock that never steps, and stands still while the machine is suspended. */
static inline double at_clock_seconds(void)
{
	return at_clock_read(CLOCK_MONOTONIC);
}

#endif
