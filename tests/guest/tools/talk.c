// SPDX-License-Identifier: GPL-2.0
/*
 * One link of a chain of services. It answers requests at each -l address, or without any makes its
 * own. For each request it works a while, and then calls each -c address and waits for the answer.
 *
 * SIGUSR1 discards what was counted so far. At SIGTERM it prints "cpu N REQUESTS" for each CPU on
 * which it worked. When a peer goes, it waits for that signal.
 */
#include <arpa/inet.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "lib/base/clock.h"
#include "lib/base/error.h"
#include "spin.h"

#define MAX_PEERS 16

static const char usage[] =
	"Usage: talk [-b BUSY_US] [-s SLEEP_US] [-l ADDRESS]... [-c ADDRESS]...\n"
	"ADDRESS is pipe:PATH, unix:PATH or tcp:IP:PORT, and takes one caller.\n";

struct peers {
	struct pollfd in[MAX_PEERS];
	int out[MAX_PEERS];
	int count;
};

union address {
	struct sockaddr any;
	struct sockaddr_un local;
	struct sockaddr_in inet;
};

static struct peers callers, callees;
static atomic_long requests_on[CPU_SETSIZE];
static long busy_us, sleep_us;

static int must(int result, const char *what)
{
	if (result < 0) {
		perror(what);
		exit(AT_EXIT_FAILED);
	}
	return result;
}

static int open_fifo(const char *path, const char *suffix)
{
	char *name = at_format("%s.%s", path, suffix);
	int fd;

	mkfifo(name, 0600);
	fd = must(open(name, O_RDWR), name);
	free(name);
	return fd;
}

static socklen_t parse_address(char *text, union address *address)
{
	const char *kind = strsep(&text, ":"), *place = strsep(&text, ":") ?: "";

	*address = (union address){ .local.sun_family = AF_UNIX };
	if (!strcmp(kind, "unix")) {
		snprintf(address->local.sun_path, sizeof(address->local.sun_path), "%s", place);
		return sizeof(address->local);
	}
	address->inet.sin_family = AF_INET;
	address->inet.sin_port = htons(strtol(text ?: "", NULL, 10));
	must(inet_pton(AF_INET, place, &address->inet.sin_addr) - 1, place);
	return sizeof(address->inet);
}

static int open_socket(char *text, bool listening)
{
	union address address;
	const socklen_t size = parse_address(text, &address);
	const int fd = must(socket(address.any.sa_family, SOCK_STREAM, 0), "socket");

	if (listening) {
		must(bind(fd, &address.any, size), "bind");
		must(listen(fd, 1), "listen");
		return must(accept(fd, NULL, NULL), "accept");
	}
	while (connect(fd, &address.any, size))
		usleep(50000);
	return fd;
}

static void add_peer(char *address, bool listening)
{
	struct peers *peers = listening ? &callers : &callees;
	struct pollfd *in = &peers->in[peers->count];
	int *out = &peers->out[peers->count++];

	in->events = POLLIN;
	if (!strncmp(address, "pipe:", strlen("pipe:"))) {
		in->fd = open_fifo(address + strlen("pipe:"), listening ? "there" : "back");
		*out = open_fifo(address + strlen("pipe:"), listening ? "back" : "there");
	} else {
		in->fd = *out = open_socket(address, listening);
	}
}

static bool receive(int fd)
{
	return read(fd, &(char){ 0 }, 1) == 1;
}

static bool work(void)
{
	const double end = at_clock_seconds() + busy_us / 1e6;

	while (at_clock_seconds() < end)
		spin_and_yield(1000);
	requests_on[sched_getcpu()]++;
	for (int i = 0; i < callees.count; i++) {
		if (write(callees.out[i], "?", 1) != 1 || !receive(callees.in[i].fd))
			return false;
	}
	return true;
}

static bool answer(void)
{
	if (poll(callers.in, callers.count, -1) < 0)
		return true;
	for (int i = 0; i < callers.count; i++) {
		if (callers.in[i].revents &&
		    !(receive(callers.in[i].fd) && work() && write(callers.out[i], "!", 1) == 1))
			return false;
	}
	return true;
}

static void *serve(AT_UNUSED void *unused)
{
	while (callers.count ? answer() : work()) {
		if (sleep_us)
			usleep(sleep_us);
	}
	return NULL;
}

static void run(void)
{
	pthread_t thread;
	sigset_t signals;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGUSR1);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	must(-pthread_create(&thread, NULL, serve, NULL), "pthread_create");
	while (sigwaitinfo(&signals, NULL) != SIGTERM) {
		for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
			requests_on[cpu] = 0;
	}
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (requests_on[cpu])
			printf("cpu %d %ld\n", cpu, requests_on[cpu] + 0);
	}
}

int main(int argc, char **argv)
{
	int option;

	while ((option = getopt(argc, argv, "b:s:l:c:")) != -1) {
		if (option == 'b' || option == 's') {
			*(option == 'b' ? &busy_us : &sleep_us) = strtol(optarg, NULL, 10);
		} else if (option != '?' && callers.count + callees.count < MAX_PEERS) {
			add_peer(optarg, option == 'l');
		} else {
			fputs(usage, stderr);
			return AT_EXIT_USAGE;
		}
	}
	run();
	return AT_EXIT_DONE;
}
