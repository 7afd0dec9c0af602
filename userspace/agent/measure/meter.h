/* SPDX-License-Identifier: GPL-2.0 */
/* Measures one cgroup's CPU use from cpu.stat, which is there without the cpu controller too. */
#ifndef AT_METER_H
#define AT_METER_H

#include <hwloc.h>
#include <stdbool.h>
#include <stdint.h>

#include "lib/kernel/cgroup.h"

/* Where measurements come from. */
struct at_metering {
	const struct at_cgroup_tree *tree;
	/* Seconds. Like CPU time, it must stand still while the machine is suspended. */
	double (*clock)(void);
	const char *proc; /* where procfs is mounted */
	/* Gives a thread's affinity and returns its policy, or a negative number. */
	int (*read_thread)(pid_t tid, hwloc_bitmap_t cpus);
	/* Meters that may yet keep their file open, which saves most of a reading's cost. */
	unsigned long spare_fds;
};

struct at_meter {
	int fd;
	bool started;
	uint64_t usage_usec;
	double read_at;
};

#define AT_NEW_METER ((struct at_meter){ .fd = -1 })

/*
 * Gives the mean number of CPUs used since the last reading, however long ago that was. Returns
 * -EAGAIN for the first reading and within half of @interval seconds of the last, and -ENOENT or
 * -ENODEV if the cgroup has gone, even if another now has its name.
 */
int at_meter_read(struct at_meter *meter, struct at_metering *metering,
		  const struct at_cgroup *cgroup, double interval, double *cpus);
void at_meter_close(struct at_meter *meter, struct at_metering *metering);

#endif
