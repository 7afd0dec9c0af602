// SPDX-License-Identifier: GPL-2.0
/* Prints the median TSC count of a round trip through two pipes between two processes. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/error.h"

#define ROUNDS 2001

static int compare(const void *left, const void *right)
{
	return *(const int *)left - *(const int *)right;
}

int main(void)
{
	int there[2], back[2], costs[ROUNDS], i;
	char token = 0;

	if (pipe(there) || pipe(back))
		return AT_EXIT_FAILED;
	if (!fork()) {
		close(there[1]);
		while (read(there[0], &token, 1) == 1 && write(back[1], &token, 1) == 1)
			continue;
		return AT_EXIT_DONE;
	}

	for (i = 0; i < ROUNDS; i++) {
		uint64_t start = __builtin_ia32_rdtsc();

		if (write(there[1], &token, 1) != 1 || read(back[0], &token, 1) != 1)
			return AT_EXIT_FAILED;
		costs[i] = __builtin_ia32_rdtsc() - start;
	}
	close(there[1]);
	wait(NULL);

	qsort(costs, ROUNDS, sizeof(*costs), compare);
	printf("%d\n", costs[ROUNDS / 2]);
	return AT_EXIT_DONE;
}
