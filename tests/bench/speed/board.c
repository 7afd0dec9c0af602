// SPDX-License-Identifier: GPL-2.0
#include "board.h"

#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static const char *setting(const char *name)
{
	const char *value = getenv(name);

	if (!value)
		errx(EXIT_FAILURE, "%s is not set", name);
	return value;
}

struct board *board_open(void)
{
	const char *path = setting("BOARD");
	const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
	struct board *board;

	if (fd < 0 || ftruncate(fd, sizeof(*board)))
		err(EXIT_FAILURE, "%s", path);
	board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (board == MAP_FAILED)
		err(EXIT_FAILURE, "%s", path);
	close(fd);
	return board;
}

struct tally *board_claim(struct board *board)
{
	const unsigned int index = board->nr_tallies++;
	struct tally *tally;

	if (index >= BOARD_TALLIES)
		errx(EXIT_FAILURE, "more than %d threads count requests", BOARD_TALLIES);
	tally = &board->tallies[index];
	/* Takes the page faults now, and not within the window. */
	tally->latencies = (struct histogram){};
	snprintf(tally->service, sizeof(tally->service), "%s", setting("SERVICE"));
	return tally;
}

void board_await_cue(const struct board *board)
{
	while (!board->cue.began)
		usleep(1000);
}
