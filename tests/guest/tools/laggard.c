// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: laggard BUSY_US
 * A waker whose record shows only brief runs computes for BUSY_US, writes to a pipe, and computes
 * for 2 ms more. Prints how many of its reader's 100 wakeups were on the waker's CPU.
 */
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "spin.h"

#define ROUNDS 100
#define NAPS 40

static int64_t now_us(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000 + time.tv_nsec / 1000;
}

static void compute(int64_t us)
{
	for (const int64_t end = now_us() + us; now_us() < end;)
		spin_and_yield(500);
}

static int read_all(int from)
{
	int waker_cpu, behind = 0;

	while (read(from, &waker_cpu, sizeof(waker_cpu)) == sizeof(waker_cpu))
		behind += sched_getcpu() == waker_cpu;
	printf("%d\n", behind);
	return AT_EXIT_DONE;
}

int main(int argc, char **argv)
{
	int ends[2];

	if (argc != 2 || pipe(ends))
		return AT_EXIT_USAGE;
	if (!fork()) {
		close(ends[1]);
		return read_all(ends[0]);
	}
	for (int round = 0; round < ROUNDS; round++) {
		int cpu;

		for (int nap = 0; nap < NAPS; nap++)
			usleep(50);
		compute(strtol(argv[1], NULL, 10));
		cpu = sched_getcpu();
		if (write(ends[1], &cpu, sizeof(cpu)) != sizeof(cpu))
			return AT_EXIT_FAILED;
		compute(2000);
	}
	close(ends[1]);
	wait(NULL);
	return AT_EXIT_DONE;
}
