// SPDX-License-Identifier: GPL-2.0
#include "switch.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/clock.h"

static int lock(struct steering_switch *sw, struct at_error *err)
{
	sw->lock_fd = open(ENABLED_PATH, O_WRONLY | O_CLOEXEC);
	if (sw->lock_fd < 0)
		return at_fail(err, errno,
			       "cannot write " ENABLED_PATH ": %s; run this as root on the host",
			       strerror(errno));
	if (!flock(sw->lock_fd, LOCK_EX | LOCK_NB))
		return 0;
	close(sw->lock_fd);
	return at_fail(err, EBUSY, "another experiment is running; wait for it to end");
}

/* They stay blocked to the end, so that a second Ctrl-C cannot cut the clean-up short. */
static int catch_signals(void)
{
	struct sigaction hangup;
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGQUIT);
	sigaddset(&signals, SIGTERM);
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler != SIG_IGN) /* not under nohup */
		sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC);
}

/*
 * No handler sees SIGKILL or a crash, but a pipe's other end does. The guard writes through the
 * locked descriptor, which leads nowhere if the module has been reloaded since.
 */
static _Noreturn void guard(const struct steering_switch *sw, int pipe_fd)
{
	char byte;

	setsid();
	while (read(pipe_fd, &byte, 1) < 0 && errno == EINTR)
		continue;
	if (write_watch_saw_others(&sw->watch))
		_exit(0);
	_exit(write(sw->lock_fd, sw->original ? "1" : "0", 1) != 1);
}

static int start_guard(struct steering_switch *sw)
{
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		return -1;
	sw->guard = fork();
	if (!sw->guard) {
		close(ends[1]);
		guard(sw, ends[0]);
	}
	close(ends[0]);
	sw->guard_fd = ends[1];
	return sw->guard < 0 ? -1 : 0;
}

static void release(const struct steering_switch *sw)
{
	if (sw->guard > 0) {
		kill(sw->guard, SIGKILL);
		waitpid(sw->guard, NULL, 0);
	}
	if (sw->guard_fd >= 0)
		close(sw->guard_fd);
	if (sw->signal_fd >= 0)
		close(sw->signal_fd);
	write_watch_close(&sw->watch);
	close(sw->lock_fd);
}

int switch_borrow(struct steering_switch *sw, struct at_error *err)
{
	struct at_module_state state;
	int ret;

	*sw = (struct steering_switch){ .signal_fd = -1, .guard_fd = -1 };
	ret = lock(sw, err);
	if (ret)
		return ret;
	ret = write_watch_open(&sw->watch);
	if (ret)
		at_error_set(err, "cannot watch " ENABLED_PATH ": %s", strerror(-ret));
	else
		ret = at_module_read_state("", &state, err);
	if (!ret) {
		sw->original = sw->current = state.enabled;
		sw->signal_fd = catch_signals();
		if (sw->signal_fd < 0 || start_guard(sw))
			ret = at_fail(err, errno, "cannot prepare to restore steering: %s",
				      strerror(errno));
	}
	if (ret)
		release(sw);
	return ret;
}

/* A write that came just before ours is lost. Nothing tells what it was, and off is the safer. */
static int write_switch(struct steering_switch *sw, bool on, struct at_error *err)
{
	int ret = write_watch_set(&sw->watch, on, err);

	if (ret)
		return ret;
	sw->current = on;
	sw->overridden = write_watch_saw_others(&sw->watch);
	if (!sw->overridden)
		return 0;
	return at_module_set_enabled(false, err) ?:
						   at_fail(err, ECANCELED,
							   "somebody else switched steering at the same moment, so the experiment has ended and leaves it disabled");
}

int switch_return(struct steering_switch *sw, struct at_error *err)
{
	int ret = 0;

	if (!sw->overridden && !write_watch_saw_others(&sw->watch))
		ret = write_switch(sw, sw->original, err);
	release(sw);
	return ret;
}

int switch_set(struct steering_switch *sw, bool on, struct at_error *err)
{
	return switch_check(sw, err) ?: write_switch(sw, on, err);
}

int switch_check(struct steering_switch *sw, struct at_error *err)
{
	const bool written = write_watch_saw_others(&sw->watch);
	struct at_module_state state;
	const int ret = at_module_read_state("", &state, err);

	if (ret)
		return ret;
	if (written || state.enabled != sw->current) {
		sw->overridden = true;
		return at_fail(
			err, ECANCELED,
			"somebody else %s steering, so the experiment has ended and leaves it so",
			state.enabled ? "enabled" : "disabled");
	}
	if (state.enabled && strcmp(state.name, "steering"))
		return at_fail(err, EAGAIN,
			       "the module is not steering (%s: %s); try 'atctl doctor'",
			       state.name, state.reason);
	return 0;
}

int switch_hold(struct steering_switch *sw, double deadline, struct at_error *err)
{
	struct pollfd signals = { .fd = sw->signal_fd, .events = POLLIN };
	int ret;

	do {
		const double left = fmax(0, fmin(1, deadline - at_clock_seconds()));
		const bool signalled = poll(&signals, 1, ceil(left * 1000)) > 0;

		ret = switch_check(sw, err);
		if (!ret && signalled)
			ret = at_fail(err, EINTR, "interrupted");
	} while (!ret && at_clock_seconds() < deadline);
	return ret;
}
