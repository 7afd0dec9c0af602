// SPDX-License-Identifier: GPL-2.0
/*
 * Preloaded into a real client, this counts its requests on the board. The clients' own reports
 * cover their whole life, and the window is a small part of that.
 *
 * Each client sends a request in one call, and has one under way on each connection. The next is
 * due as soon as it is answered, so a latency is the time between two sends on a connection.
 */
#include <dlfcn.h>
#include <sys/socket.h>
#include <unistd.h>

#include "bench/clock.h"
#include "board.h"

#define MAX_FDS 1024
/* A thread that has sent this many is past logging in, and waits for the other programs. */
#define READY_REQUESTS 50

static struct board *board;
static typeof(send) *real_send;
static typeof(write) *real_write;

static __thread struct {
	struct tally *tally;
	unsigned long requests;
	int64_t sent[MAX_FDS];
} own __attribute__((tls_model("initial-exec")));

static void __attribute__((constructor)) set_up(void)
{
	real_send = dlsym(RTLD_NEXT, "send");
	real_write = dlsym(RTLD_NEXT, "write");
	board = board_open();
}

static void count(int fd)
{
	int64_t now;

	if (++own.requests == READY_REQUESTS) {
		own.tally = board_claim(board);
		own.tally->ready = true;
		board_await_cue(board);
	}
	now = clock_ns(CLOCK_MONOTONIC);
	if (own.tally && own.sent[fd] && board_is_counting(board, now)) {
		own.tally->requests++;
		histogram_add(&own.tally->latencies, now - own.sent[fd]);
	}
	own.sent[fd] = now;
}

static ssize_t counted(int fd, ssize_t sent)
{
	if (sent > 0 && fd > STDERR_FILENO && fd < MAX_FDS)
		count(fd);
	return sent;
}

ssize_t send(int fd, const void *bytes, size_t size, int flags)
{
	return counted(fd, real_send(fd, bytes, size, flags));
}

ssize_t write(int fd, const void *bytes, size_t size)
{
	return counted(fd, real_write(fd, bytes, size));
}
