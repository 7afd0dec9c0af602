// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: herd CPU
 * Four threads go to sleep on CPU, and one futex call wakes them all. Prints in how many of 20
 * rounds they then ran on four different cores, taking CPUs 2n and 2n+1 for siblings.
 */
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "spin.h"

#define THREADS 4
#define ROUNDS 20

static cpu_set_t bed, everywhere;
static atomic_int round_number, awake;
static atomic_ulong cores;

static void *follow(void *unused AT_UNUSED)
{
	for (int round = 0; round < ROUNDS; round++) {
		sched_setaffinity(0, sizeof(bed), &bed);
		sched_setaffinity(0, sizeof(everywhere), &everywhere);
		while (round_number == round)
			syscall(SYS_futex, &round_number, FUTEX_WAIT_PRIVATE, round, NULL);
		cores |= 1UL << sched_getcpu() / 2;
		awake++;
		while (awake < (round + 1) * THREADS)
			spin_and_yield(0);
	}
	return NULL;
}

int main(int argc, char **argv)
{
	pthread_t thread;
	int apart = 0;

	if (argc != 2)
		return AT_EXIT_USAGE;
	CPU_SET(atoi(argv[1]), &bed);
	sched_getaffinity(0, sizeof(everywhere), &everywhere);
	for (int i = 0; i < THREADS; i++) {
		if (pthread_create(&thread, NULL, follow, NULL))
			return AT_EXIT_FAILED;
	}
	sched_setaffinity(0, sizeof(bed), &bed);
	for (int round = 0; round < ROUNDS; round++) {
		usleep(20000);
		cores = 0;
		round_number++;
		syscall(SYS_futex, &round_number, FUTEX_WAKE_PRIVATE, INT_MAX);
		while (awake < (round + 1) * THREADS)
			usleep(5000);
		apart += __builtin_popcountl(cores) == THREADS;
	}
	printf("%d\n", apart);
	return AT_EXIT_DONE;
}
