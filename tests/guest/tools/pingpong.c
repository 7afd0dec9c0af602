// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: pingpong [CGROUP.PROCS]
 * Prints the median TSC count of a round trip through two pipes between two processes. The second
 * joins the cgroup of that file.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/file.h"

#define ROUNDS 2001

static inline uint64_t counter(void)
{
#ifdef __aarch64__
	uint64_t count;

	asm volatile("mrs %0, cntvct_el0" : "=r"(count));
	return count;
#else
	return __builtin_ia32_rdtsc();
#endif
}

static int compare(const void *left, const void *right)
{
	return *(const int *)left - *(const int *)right;
}

int main(int argc, char **argv)
{
	int there[2], back[2], costs[ROUNDS], i;
	char token = 0;

	if (pipe(there) || pipe(back))
		return AT_EXIT_FAILED;
	if (!fork()) {
		close(there[1]);
		if (argc > 1 && at_file_write(argv[1], "0"))
			return AT_EXIT_FAILED;
		while (read(there[0], &token, 1) == 1 && write(back[1], &token, 1) == 1)
			continue;
		return AT_EXIT_DONE;
	}

	close(back[1]);

	for (i = 0; i < ROUNDS; i++) {
		uint64_t start = counter();

		if (write(there[1], &token, 1) != 1 || read(back[0], &token, 1) != 1)
			return AT_EXIT_FAILED;
		costs[i] = counter() - start;
	}
	close(there[1]);
	wait(NULL);

	qsort(costs, ROUNDS, sizeof(*costs), compare);
	printf("%d\n", costs[ROUNDS / 2]);
	return AT_EXIT_DONE;
}
