// SPDX-License-Identifier: GPL-2.0
#include "perf.h"

#include <errno.h>
#include <linux/perf_event.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/machine/bitmap.h"

/* Descriptors that the counters leave for files, pipes and sockets. */
#define SPARE_FDS 32

static struct perf_event_attr describe(enum counter_kind kind)
{
	const struct event_code code = event_code_of(kind);

	return (struct perf_event_attr){
		.size = sizeof(struct perf_event_attr),
		.type = code.type,
		.config = code.config,
		.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING,
	};
}

static int open_on_cpu(struct perf_event_attr *attr, int cgroup_fd, int cpu)
{
	const int fd = syscall(SYS_perf_event_open, attr, cgroup_fd, cpu, -1,
			       PERF_FLAG_PID_CGROUP | PERF_FLAG_FD_CLOEXEC);
	struct rlimit limit;

	if (fd < 0)
		return -errno;
	if (!getrlimit(RLIMIT_NOFILE, &limit) && (rlim_t)fd + SPARE_FDS >= limit.rlim_cur) {
		close(fd);
		return -EMFILE;
	}
	return fd;
}

void counter_open(struct counter *counter, enum counter_kind kind, int cgroup_fd,
		  hwloc_const_bitmap_t cpus)
{
	struct perf_event_attr attr = describe(kind);

	*counter = (struct counter){
		.fds = at_calloc(hwloc_bitmap_weight(cpus), sizeof(*counter->fds)),
		.readings = at_calloc(hwloc_bitmap_weight(cpus), sizeof(*counter->readings)),
	};
	at_for_each_bit(cpu, cpus) {
		const int fd = open_on_cpu(&attr, cgroup_fd, cpu);

		/* Counting on some CPUs only would credit steering with whatever it moves off them. */
		if (fd < 0) {
			counter_close(counter);
			counter->error = -fd;
			return;
		}
		counter->fds[counter->cpu_count++] = fd;
	}
}

void counter_close(struct counter *counter)
{
	for (size_t i = 0; i < counter->cpu_count; i++)
		close(counter->fds[i]);
	free(counter->fds);
	free(counter->readings);
	*counter = (struct counter){ 0 };
}

double scaled_count(const struct perf_reading *before, const struct perf_reading *after,
		    size_t count)
{
	double events = 0, covered_ns = 0, enabled_ns = 0;

	for (size_t i = 0; i < count; i++) {
		const double enabled = after[i].enabled_ns - before[i].enabled_ns;
		const double running = after[i].running_ns - before[i].running_ns;

		enabled_ns += enabled;
		if (running > 0) {
			events += (after[i].count - before[i].count) * enabled / running;
			covered_ns += enabled;
		}
	}
	if (covered_ns > 0)
		return events * enabled_ns / covered_ns;
	return enabled_ns > 0 ? NAN : 0;
}

double counter_take(struct counter *counter)
{
	struct perf_reading *now;
	bool complete = true;
	double events;

	if (!counter->cpu_count)
		return NAN;
	now = at_calloc(counter->cpu_count, sizeof(*now));
	for (size_t i = 0; i < counter->cpu_count; i++)
		complete &= read(counter->fds[i], &now[i], sizeof(*now)) == sizeof(*now);
	events = complete ? scaled_count(counter->readings, now, counter->cpu_count) : NAN;
	free(counter->readings);
	counter->readings = now;
	return events;
}

const char *counter_trouble(const struct counter *counter)
{
	switch (counter->error) {
	case 0:
		return NULL;
	case ENOENT:
	case EINVAL:
	case EOPNOTSUPP:
		return "this machine has no such counter";
	case EACCES:
	case EPERM:
		return "perf events are not permitted";
	case EMFILE:
	case ENFILE:
		return "too many open files; name one cgroup";
	default:
		return strerror(counter->error);
	}
}
