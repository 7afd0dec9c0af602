// SPDX-License-Identifier: GPL-2.0
#include "threads.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <uapi/affinity_tailor.h>

#include "lib/base/file.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"

#define MAX_DEPTH 8
#define TRIFLE 0.01 /* CPUs */
/* Beyond this many like threads in one cgroup, they are taken to share its work equally. */
#define MAX_TIMED 64

struct thread {
	pid_t tid; /* 0 if it cannot be seen */
	int policy;
	hwloc_bitmap_t cpus;
	double weight;
};

/* The threads of one cgroup, without its descendants'. */
struct part {
	const char *path;
	double work;
	struct thread *threads;
	size_t count;
	bool alike;
};

struct look {
	struct at_threads *threads;
	const struct at_metering *metering;
	struct at_activity *activity;
	double seconds; /* since the last; 0 for the first */
	bool busy;
	bool numa;
};

int at_thread_read(pid_t tid, hwloc_bitmap_t cpus)
{
	unsigned long words[AT_MAX_CPUS / LONG_WIDTH];
	unsigned int count = ARRAY_SIZE(words);

	if (sched_getaffinity(tid, sizeof(words), (cpu_set_t *)words))
		return -1;
	while (count > 1 && !words[count - 1])
		count--;
	hwloc_bitmap_from_ulongs(cpus, count, words);
	return sched_getscheduler(tid) & ~SCHED_RESET_ON_FORK;
}

static void add_thread(const struct look *look, struct part *part, pid_t tid)
{
	struct thread thread = { .tid = tid, .cpus = at_mask_new(), .weight = 1 };

	if (tid)
		thread.policy = look->metering->read_thread(tid, thread.cpus);
	if (!tid || thread.policy < 0) {
		thread.tid = 0;
		thread.policy = SCHED_OTHER;
		if (part->count && !part->threads[part->count - 1].tid)
			hwloc_bitmap_copy(thread.cpus, part->threads[part->count - 1].cpus);
		else
			at_cgfile_cpuset(look->metering->tree->mount, part->path, "cpus",
					 thread.cpus);
	}
	part->threads = at_grow(part->threads, part->count, sizeof(thread));
	part->threads[part->count++] = thread;
	part->alike &= thread.policy == part->threads->policy &&
		       hwloc_bitmap_isequal(thread.cpus, part->threads->cpus);
}

static void list_threads(const struct look *look, struct part *part)
{
	FILE *file = at_cgfile_open(look->metering->tree->mount, part->path, "cgroup.threads");
	char line[32];

	if (!file)
		return;
	while (fgets(line, sizeof(line), file))
		add_thread(look, part, (pid_t)strtol(line, NULL, 10));
	fclose(file);
}

static double recent_ns(const struct look *look, pid_t tid)
{
	char text[32];

	if (!tid || at_file_read(text, sizeof(text), "%s/%d/schedstat", look->metering->proc, tid))
		return 0;
	/* One that has moved here brings its whole past along. */
	return fmin(at_counters_growth(&look->threads->thread_ns, tid, strtoull(text, NULL, 10)),
		    look->seconds * 1e9);
}

/* Returns the sum of the weights. Reading a thread's time is dear, so it is often done without. */
static double weigh_threads(const struct look *look, struct part *part)
{
	double sum = 0;

	if (part->count == 1 || (part->alike && part->count > MAX_TIMED) ||
	    (look->seconds && !look->busy))
		return part->count;
	for (size_t i = 0; i < part->count; i++) {
		/* The one nanosecond makes them equal where none could be read. */
		part->threads[i].weight = 1 + recent_ns(look, part->threads[i].tid);
		sum += part->threads[i].weight;
	}
	return sum;
}

static void count_thread(struct at_activity *activity, const struct thread *thread, double work,
			 double mean)
{
	const double running = fmin(work, 1);

	at_shares_add(&activity->cpus, thread->cpus, work);
	activity->work += work;
	activity->variance += running * (1 - running);
	activity->active += work > 0 && work >= fmin(TRIFLE, mean / 2);
	if (thread->policy == SCHED_IDLE)
		activity->background += work;
	else if (thread->policy != SCHED_OTHER && thread->policy != SCHED_BATCH)
		activity->realtime += work;
}

static void count_nodes(const struct look *look, const struct part *part)
{
	hwloc_bitmap_t nodes = at_mask_new();

	at_cgfile_cpuset(look->metering->tree->mount, part->path, "mems", nodes);
	at_shares_add(&look->activity->nodes, nodes, part->work);
	hwloc_bitmap_free(nodes);
}

/* The cgroup's work includes that of threads which have ended; those that live on stand for them. */
static void count_part(const struct look *look, const char *path, double usec)
{
	struct part part = { .path = path, .alike = true };
	double weights;

	list_threads(look, &part);
	if (!part.count)
		return;
	part.work = look->busy ? usec / 1e6 / look->seconds : 0;
	weights = weigh_threads(look, &part);
	for (size_t i = 0; i < part.count; i++) {
		count_thread(look->activity, &part.threads[i],
			     part.work * part.threads[i].weight / weights, part.work / part.count);
		hwloc_bitmap_free(part.threads[i].cpus);
	}
	free(part.threads);
	look->threads->count += part.count;
	if (look->numa)
		count_nodes(look, &part);
}

static double recent_usec(const struct look *look, const char *path, uint64_t id)
{
	return at_counters_growth(&look->threads->cgroup_usec, id,
				  at_cgfile_usage(look->metering->tree->mount, path));
}

/* @usec is the recent CPU time of the whole subtree. */
static void count_subtree(const struct look *look, const char *path, double usec, int depth)
{
	DIR *dir = depth ? at_cgfile_open_children(look->metering->tree->mount, path) : NULL;
	const struct dirent *child;

	while (dir && (child = at_cgfile_next_child(dir))) {
		char *below = at_format("%s/%s", path, child->d_name);
		const double its_usec = recent_usec(look, below, child->d_ino);

		count_subtree(look, below, its_usec, depth - 1);
		usec -= its_usec;
		free(below);
	}
	if (dir)
		closedir(dir);
	count_part(look, path, fmax(usec, 0));
}

void at_threads_look(struct at_threads *threads, const struct at_metering *metering,
		     const struct at_cgroup *cgroup, bool numa, struct at_activity *activity)
{
	const double now = metering->clock();
	struct look look = {
		.threads = threads,
		.metering = metering,
		.activity = activity,
		.seconds = threads->cgroup_usec.last.count ? now - threads->looked_at : 0,
		.numa = numa,
	};
	const double usec = recent_usec(&look, cgroup->path, cgroup->id);

	*activity = (struct at_activity){};
	look.busy = look.seconds > 0 && usec / 1e6 >= TRIFLE * look.seconds;
	threads->count = 0;
	count_subtree(&look, cgroup->path, usec, MAX_DEPTH);
	at_counters_end_round(&threads->cgroup_usec);
	at_counters_end_round(&threads->thread_ns);
	threads->looked_at = now;
}

void at_threads_free(struct at_threads *threads)
{
	at_counters_free(&threads->cgroup_usec);
	at_counters_free(&threads->thread_ns);
}
