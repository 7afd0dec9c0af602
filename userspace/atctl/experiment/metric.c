// SPDX-License-Identifier: GPL-2.0
#include "metric.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/clock.h"

#define MAX_OUTPUT 128
#define BLANKS " \t\r\n"

/* In a process group of its own, with the usual signals. Returns its PID or a negative errno. */
static pid_t spawn(const char *command, int output_fd)
{
	char *const argv[] = { (char *)"sh", (char *)"-c", (char *)command, NULL };
	posix_spawn_file_actions_t files;
	posix_spawnattr_t attr;
	sigset_t none;
	pid_t pid;
	int ret;

	sigemptyset(&none);
	posix_spawnattr_init(&attr);
	posix_spawnattr_setflags(&attr, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
	posix_spawnattr_setsigmask(&attr, &none);
	posix_spawn_file_actions_init(&files);
	posix_spawn_file_actions_adddup2(&files, output_fd, STDOUT_FILENO);
	posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	ret = posix_spawn(&pid, "/bin/sh", &files, &attr, argv, environ);
	posix_spawn_file_actions_destroy(&files);
	posix_spawnattr_destroy(&attr);
	return ret ? -ret : pid;
}

static int await_exit(pid_t pid, double timeout, int cancel_fd, struct at_error *err)
{
	struct pollfd fds[] = {
		{ .fd = syscall(SYS_pidfd_open, pid, 0), .events = POLLIN },
		{ .fd = cancel_fd, .events = POLLIN },
	};

	if (fds[0].fd < 0)
		return at_fail(err, errno, "cannot wait for the metric: %s", strerror(errno));
	poll(fds, ARRAY_SIZE(fds), timeout * 1000);
	close(fds[0].fd);
	if (fds[1].revents)
		return at_fail(err, EINTR, "interrupted");
	if (!fds[0].revents)
		return at_fail(err, ETIMEDOUT, "the metric's command did not end within %g s",
			       timeout);
	return 0;
}

static int execute(const char *command, int output_fd, double timeout, int cancel_fd,
		   struct at_error *err)
{
	const pid_t pid = spawn(command, output_fd);
	int ret, status = 0;

	if (pid < 0)
		return at_fail(err, -pid, "cannot run the metric's command: %s", strerror(-pid));
	ret = await_exit(pid, timeout, cancel_fd, err);
	kill(-pid, SIGKILL);
	waitpid(pid, &status, 0);
	if (!ret && status)
		return at_fail(err, ECHILD, "the metric's command '%.300s' failed with %s %d",
			       command, WIFEXITED(status) ? "status" : "signal",
			       WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
	return ret;
}

static int parse_output(int fd, double *value, struct at_error *err)
{
	char text[MAX_OUTPUT + 1] = "", *end;
	ssize_t length = pread(fd, text, MAX_OUTPUT, 0);
	const double number = strtod(text, &end);

	if (end != text && !end[strspn(end, BLANKS)] && isfinite(number) && length < MAX_OUTPUT) {
		*value = number;
		return 0;
	}
	while (length > 0 && strchr(BLANKS, text[length - 1]))
		text[--length] = '\0';
	return at_fail(
		err, EINVAL,
		"the metric's command printed '%s'; it must print one number, such as 1234.5",
		text);
}

int metric_read(const char *command, double timeout, int cancel_fd, struct metric_reading *reading,
		struct at_error *err)
{
	const int fd = memfd_create("metric", MFD_CLOEXEC);
	int ret;

	*reading = (struct metric_reading){ .value = NAN };
	if (fd < 0)
		return at_fail(err, errno, "cannot run the metric's command: %s", strerror(errno));
	ret = execute(command, fd, timeout, cancel_fd, err);
	reading->seconds = at_clock_seconds();
	if (!ret)
		ret = parse_output(fd, &reading->value, err);
	close(fd);
	return ret;
}

enum metric_kind metric_guess_kind(const struct metric_span *spans, size_t count)
{
	double previous = NAN;
	bool rose = false;

	for (size_t i = 0; i < 2 * count; i++) {
		const double value = i % 2 ? spans[i / 2].last.value : spans[i / 2].first.value;

		if (value < previous)
			return METRIC_GAUGE;
		rose |= value > previous;
		if (!isnan(value))
			previous = value;
	}
	return rose ? METRIC_COUNTER : METRIC_GAUGE;
}

static double span_value(const struct metric_span *span, enum metric_kind kind)
{
	const double rise = span->last.value - span->first.value;

	if (kind == METRIC_GAUGE)
		return span->last.value;
	return rise >= 0 ? rise / (span->last.seconds - span->first.seconds) : NAN;
}

void metric_pairs(const struct metric_span *spans, size_t count, enum metric_kind kind,
		  struct pair *pairs)
{
	for (size_t i = 0; i < count; i++)
		pair_set(&pairs[i / 2], spans[i].steering, span_value(&spans[i], kind));
}
