// SPDX-License-Identifier: GPL-2.0
/*
 * A workload that reports where it ran, by its own sched_getcpu().
 *
 * It runs for -d seconds or until SIGTERM; SIGUSR1, like the end of -w, discards what was counted
 * so far. Then it prints "NAME VALUE" lines: "cpus" (CPU time over wall time), "moves", "wakeups",
 * "waiting" (time in a queue over CPU time),
 * "affinity_changes", "distance" (the mean difference of CPU numbers within a pair), and
 * "cpu N SECONDS WAKEUPS" for each CPU that it used.
 */
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "spin.h"

#define SLICE_NS 500000
#define NS_PER_S 1000000000
#define PAGE 4096
#define WHOLE_RING (-1)

static const char usage[] =
	"Usage: load [-t THREADS] [-d SECONDS] [-w WARMUP_SECONDS] [-b BUSY_US -s SLEEP_US]\n"
	"            [-S FIRST_CPU[-LAST_CPU]] [-p | -r] [-m MEGABYTES] [-i | -B | -f | -D] [-e] [-c]\n"
	"  -S  start stacked on these CPUs, then widen the affinity to what it was\n"
	"  -p  threads work in pairs, and wake each other through pipes instead of sleeping\n"
	"  -r  the same, all in one ring\n"
	"  -m  each thread keeps touching this much memory of its own\n"
	"  -i  run as SCHED_IDLE;  -B  as SCHED_BATCH;  -f  as SCHED_FIFO;  -D  as SCHED_DEADLINE\n"
	"  -c  take a core scheduling cookie\n"
	"  -e  do each busy spell in a new thread\n";

struct worker {
	pthread_t thread;
	pid_t id;
	bool follows; /* it begins by waiting for the token */
	unsigned int seed;
	int in, out; /* with -p */
	int last_cpu;
	int64_t last_time;
	volatile char *memory;
	size_t next_page;
};

static struct {
	int threads, first_cpu, last_cpu, policy;
	double seconds, warmup;
	int64_t busy_ns, sleep_ns;
	size_t bytes;
	int ring; /* threads that pass one token round; 0 if they sleep instead */
	bool ephemeral, cookie;
} options = { .threads = 1, .first_cpu = -1, .policy = SCHED_OTHER, .busy_ns = SLICE_NS };

static atomic_long time_on[CPU_SETSIZE], wakeups_on[CPU_SETSIZE];
static atomic_long moves, distance, affinity_changes;
static struct worker *workers;
static int64_t waited_before;
static pthread_barrier_t all_stacked;
static cpu_set_t affinity;

static void check(bool ok, const char *what)
{
	if (!ok) {
		perror(what);
		exit(AT_EXIT_FAILED);
	}
}

static int64_t now(clockid_t clock)
{
	struct timespec time;

	clock_gettime(clock, &time);
	return time.tv_sec * (int64_t)NS_PER_S + time.tv_nsec;
}

static struct timespec to_timespec(int64_t ns)
{
	return (struct timespec){ ns / NS_PER_S, ns % NS_PER_S };
}

/* Books the thread's CPU time since the last call to the present CPU, and returns it. */
static int64_t account(struct worker *worker)
{
	int64_t time = now(CLOCK_THREAD_CPUTIME_ID), spent = time - worker->last_time;
	int cpu = sched_getcpu();

	time_on[cpu] += spent;
	moves += worker->last_time && cpu != worker->last_cpu;
	worker->last_time = time;
	worker->last_cpu = cpu;
	return spent;
}

static void spin_for(struct worker *worker, int64_t ns)
{
	int64_t end = now(CLOCK_MONOTONIC) + ns;

	do {
		if (worker->memory)
			worker->memory[worker->next_page++ * PAGE % options.bytes]++;
		spin_and_yield(2000);
	} while (now(CLOCK_MONOTONIC) < end);
}

/* One busy spell. It is measured in CPU time, so that waiting for a CPU does not shorten it. */
static void *spin(void *worker)
{
	int64_t left;

	for (left = options.busy_ns; left > 0; left -= account(worker))
		spin_for(worker, left < SLICE_NS ? left : SLICE_NS);
	return NULL;
}

static void spin_in_new_thread(struct worker *worker)
{
	pthread_t thread;

	worker->last_time = 0;
	errno = pthread_create(&thread, NULL, spin, worker);
	check(!errno, "pthread_create");
	pthread_join(thread, NULL);
}

static void rest(struct worker *worker)
{
	unsigned char token = worker->last_cpu;

	if (options.ring) {
		check(write(worker->out, &token, 1) == 1 && read(worker->in, &token, 1) == 1,
		      "pipe");
		distance += abs(sched_getcpu() - token);
	} else {
		/* Half to one and a half times the mean, so that threads do not fall into step. */
		struct timespec pause =
			to_timespec(options.sleep_ns * (500 + rand_r(&worker->seed) % 1000) / 1000);

		nanosleep(&pause, NULL);
	}
	wakeups_on[sched_getcpu()]++;
}

static void start_stacked(void)
{
	cpu_set_t stack;
	int cpu;

	CPU_ZERO(&stack);
	for (cpu = options.first_cpu; cpu <= options.last_cpu; cpu++)
		CPU_SET(cpu, &stack);
	check(!sched_setaffinity(0, sizeof(stack), &stack), "sched_setaffinity");
	pthread_barrier_wait(&all_stacked);
	check(!sched_setaffinity(0, sizeof(affinity), &affinity), "sched_setaffinity");
}

static void check_affinity(void)
{
	cpu_set_t current;

	sched_getaffinity(0, sizeof(current), &current);
	affinity_changes += !CPU_EQUAL(&current, &affinity);
}

/* 90 ms of every 100. Only a thread that may run everywhere is admitted. */
static void become_deadline(void)
{
	const struct {
		uint32_t size, policy;
		uint64_t flags, priorities, runtime, deadline, period;
	} attr = { sizeof(attr), SCHED_DEADLINE, 0, 0, 90000000, 100000000, 100000000 };

	check(!syscall(SYS_sched_setattr, 0, &attr, 0), "sched_setattr");
}

static void *work(void *data)
{
	const struct sched_param priority = { options.policy == SCHED_FIFO };
	struct worker *worker = data;

	/* The policy comes first: a thread that is still fair when it is let go may be steered. */
	if (options.policy != SCHED_DEADLINE)
		check(!sched_setscheduler(0, options.policy, &priority), "sched_setscheduler");
	if (options.first_cpu >= 0)
		start_stacked();
	if (options.policy == SCHED_DEADLINE)
		become_deadline();
	worker->id = gettid();
	worker->memory = options.bytes ? at_calloc(options.bytes, 1) : NULL;

	if (worker->follows)
		check(read(worker->in, &(char){ 0 }, 1) == 1, "pipe");
	for (;;) {
		if (options.ephemeral)
			spin_in_new_thread(worker);
		else
			spin(worker);
		check_affinity();
		if (options.sleep_ns || options.ring)
			rest(worker);
	}
	return NULL;
}

static void start_workers(void)
{
	int i, ends[2];

	workers = at_calloc(options.threads, sizeof(*workers));
	pthread_barrier_init(&all_stacked, NULL, options.threads);
	for (i = 0; options.ring && i < options.threads; i++) {
		check(!pipe(ends), "pipe");
		workers[i].in = ends[0];
		workers[i].follows = i % options.ring;
		workers[i % options.ring ? i - 1 : i + options.ring - 1].out = ends[1];
	}
	for (i = 0; i < options.threads; i++) {
		workers[i].seed = getpid() * 1024 + i;
		errno = pthread_create(&workers[i].thread, NULL, work, &workers[i]);
		check(!errno, "pthread_create");
	}
}

/* The time that the threads have spent in queues, by the kernel's account. */
static int64_t waited(void)
{
	int64_t sum = 0;

	for (int i = 0; i < options.threads; i++) {
		char text[64];

		if (!at_file_read(text, sizeof(text), "/proc/self/task/%d/schedstat",
				  workers[i].id))
			sum += strtoll(text + strcspn(text, " "), NULL, 10);
	}
	return sum;
}

static int64_t reset(void)
{
	int cpu;

	waited_before = waited();
	for (cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		time_on[cpu] = 0;
		wakeups_on[cpu] = 0;
	}
	moves = 0;
	distance = 0;
	return now(CLOCK_MONOTONIC);
}

static void report(int64_t since)
{
	double wall = now(CLOCK_MONOTONIC) - since, total = 0;
	long ns[CPU_SETSIZE], wakeups = 0;
	int cpu;

	for (cpu = 0; cpu < CPU_SETSIZE; cpu++)
		ns[cpu] = time_on[cpu];
	for (cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (ns[cpu])
			printf("cpu %d %.6f %ld\n", cpu, (double)ns[cpu] / NS_PER_S,
			       wakeups_on[cpu] + 0);
		total += ns[cpu];
		wakeups += wakeups_on[cpu];
	}
	printf("cpus %.3f\nmoves %ld\nwakeups %ld\naffinity_changes %ld\n", total / wall, moves + 0,
	       wakeups, affinity_changes + 0);
	if (total > 0)
		printf("waiting %.3f\n", (waited() - waited_before) / total);
	if (options.ring && wakeups)
		printf("distance %.3f\n", (double)distance / wakeups);
}

static bool parse_option(int option)
{
	double number = optarg ? strtod(optarg, &optarg) : 0;

	switch (option) {
	case 't':
		options.threads = number;
		break;
	case 'd':
		options.seconds = number;
		break;
	case 'w':
		options.warmup = number;
		break;
	case 'b':
		options.busy_ns = number * 1000;
		break;
	case 's':
		options.sleep_ns = number * 1000;
		break;
	case 'S':
		options.first_cpu = number;
		options.last_cpu = optarg && *optarg == '-' ? strtod(optarg + 1, NULL) : number;
		break;
	case 'm':
		options.bytes = number * (1 << 20);
		break;
	case 'p':
		options.ring = 2;
		break;
	case 'r':
		options.ring = WHOLE_RING;
		break;
	case 'c':
		options.cookie = true;
		break;
	case 'B':
		options.policy = SCHED_BATCH;
		break;
	case 'D':
		options.policy = SCHED_DEADLINE;
		break;
	case 'e':
		options.ephemeral = true;
		break;
	case 'i':
	case 'f':
		options.policy = option == 'i' ? SCHED_IDLE : SCHED_FIFO;
		break;
	default:
		return false;
	}
	return true;
}

/* Waits for one of @signals, for ever if @seconds is 0. Being stopped or frozen restarts the wait. */
static int wait_for(const sigset_t *signals, double seconds)
{
	const struct timespec timeout = to_timespec(seconds * NS_PER_S);
	int received;

	do {
		received = sigtimedwait(signals, NULL, seconds > 0 ? &timeout : NULL);
	} while (received < 0 && errno == EINTR);
	return received;
}

int main(int argc, char **argv)
{
	sigset_t signals;
	int64_t since;
	bool ok = true;
	int option;

	while ((option = getopt(argc, argv, "t:d:w:b:s:S:m:prifeBDc")) != -1)
		ok = parse_option(option) && ok;
	if (options.ring == WHOLE_RING)
		options.ring = options.threads;
	if (!ok || optind < argc || options.threads < 1 ||
	    (options.ring && options.threads % options.ring)) {
		fputs(usage, stderr);
		return AT_EXIT_USAGE;
	}

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGUSR1);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	sched_getaffinity(0, sizeof(affinity), &affinity);
	check(!options.cookie || !prctl(PR_SCHED_CORE, PR_SCHED_CORE_CREATE, 0, 0, 0), "prctl");
	start_workers();

	if (options.warmup > 0 && wait_for(&signals, options.warmup) == SIGTERM)
		return AT_EXIT_FAILED;
	do {
		since = reset();
	} while (wait_for(&signals, options.seconds) == SIGUSR1);
	report(since);
	return AT_EXIT_DONE;
}
