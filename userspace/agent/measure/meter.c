// SPDX-License-Identifier: GPL-2.0
#include "meter.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/kernel/cgfile.h"

#define PROMPT 0.01 /* of the interval */
#define MAX_TRIES 3

/* IDs are never reused, so if the name still has ours after the open, the file is ours too. */
static int open_stat(const struct at_cgroup_tree *tree, const struct at_cgroup *cgroup)
{
	char *full = at_format("%s%s/cpu.stat", tree->mount, cgroup->path);
	int fd = open(full, O_RDONLY | O_CLOEXEC);

	if (fd < 0) {
		fd = -errno;
	} else if (at_cgroup_id(tree, cgroup->path) != cgroup->id) {
		close(fd);
		fd = -ENOENT;
	}
	free(full);
	return fd;
}

static int read_usage(int fd, uint64_t *usage_usec)
{
	char text[AT_CPU_STAT_SIZE];
	const ssize_t length = pread(fd, text, sizeof(text) - 1, 0);

	if (length < 0)
		return -errno;
	text[length] = '\0';
	return at_cgfile_parse_usage(text, usage_usec) ? 0 : -EBADMSG;
}

static int fetch_usage(struct at_meter *meter, struct at_metering *metering,
		       const struct at_cgroup *cgroup, uint64_t *usage_usec)
{
	const int fd = meter->fd >= 0 ? meter->fd : open_stat(metering->tree, cgroup);
	int ret;

	if (fd < 0)
		return fd;
	ret = read_usage(fd, usage_usec);
	if (meter->fd < 0 && metering->spare_fds) {
		metering->spare_fds--;
		meter->fd = fd;
	}
	if (meter->fd < 0)
		close(fd);
	return ret;
}

/*
 * Losing the CPU between the counter and the clock would skew this sample and the next, and a high
 * percentile picks out just such samples. So a reading that took too long is taken again.
 */
static int fetch_promptly(struct at_meter *meter, struct at_metering *metering,
			  const struct at_cgroup *cgroup, double interval, uint64_t *usage_usec,
			  double *now)
{
	int ret, tries = MAX_TRIES;
	double before;

	*now = metering->clock();
	do {
		before = *now;
		ret = fetch_usage(meter, metering, cgroup, usage_usec);
		*now = metering->clock();
	} while (!ret && *now - before > PROMPT * interval && --tries);
	return ret;
}

int at_meter_read(struct at_meter *meter, struct at_metering *metering,
		  const struct at_cgroup *cgroup, double interval, double *cpus)
{
	uint64_t usage_usec = 0;
	double now;
	int ret = fetch_promptly(meter, metering, cgroup, interval, &usage_usec, &now);

	if (ret)
		return ret;
	/* The counter moves at scheduler ticks, so a very short interval gives a wild ratio. */
	if (meter->started && now - meter->read_at < interval / 2)
		return -EAGAIN;

	if (meter->started && usage_usec >= meter->usage_usec)
		*cpus = (double)(usage_usec - meter->usage_usec) / 1e6 / (now - meter->read_at);
	else
		ret = -EAGAIN;
	meter->started = true;
	meter->usage_usec = usage_usec;
	meter->read_at = now;
	return ret;
}

void at_meter_close(struct at_meter *meter, struct at_metering *metering)
{
	if (meter->fd >= 0) {
		close(meter->fd);
		metering->spare_fds++;
	}
	*meter = AT_NEW_METER;
}
