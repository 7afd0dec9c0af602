// SPDX-License-Identifier: GPL-2.0
#include "loop.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <systemd/sd-event.h>

#include "tick.h"

#define USEC_PER_MSEC 1000
#define ACCURACY_USEC 1000

static const int signals[] = { SIGHUP, SIGINT, SIGTERM };

struct loop {
	struct at_agent *agent;
	sd_event *event;
	sd_event_source *timer;
	char *status; /* as last told to the service manager; NULL before we are ready */
	struct at_error *err;
};

void at_loop_block_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&set, signals[i]);
	sigprocmask(SIG_BLOCK, &set, NULL);
	/* Whoever reads the log or the trace may go away; the masks still need renewing. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

static uint64_t now_usec(const struct loop *loop)
{
	uint64_t now = 0;

	sd_event_now(loop->event, CLOCK_MONOTONIC, &now);
	return now;
}

static void tell_status(struct loop *loop)
{
	char *status = at_agent_status(loop->agent);

	if (!loop->status || strcmp(status, loop->status))
		sd_notifyf(0, "%sSTATUS=%s", loop->status ? "" : "READY=1\n", status);
	free(loop->status);
	loop->status = status;
}

/* Keeps the beat, but never makes up for ticks that were missed. */
static uint64_t next_tick(uint64_t due, uint64_t now, uint64_t interval)
{
	return now - due < interval / 2 ? due + interval : now + interval;
}

static int on_tick(sd_event_source *timer, uint64_t due, void *data)
{
	struct loop *loop = data;
	const uint64_t interval = (uint64_t)loop->agent->config.interval_ms * USEC_PER_MSEC;

	if (at_tick(loop->agent, loop->err))
		return sd_event_exit(loop->event, AT_EXIT_FAILED);
	tell_status(loop);
	return sd_event_source_set_time(timer, next_tick(due, now_usec(loop), interval));
}

static int on_signal(AT_UNUSED sd_event_source *source, const struct signalfd_siginfo *info,
		     void *data)
{
	struct loop *loop = data;

	if (info->ssi_signo != SIGHUP) {
		sd_notify(0, "STOPPING=1");
		at_log(LOG_INFO, "stopping%s",
		       loop->agent->options->dry_run ?
			       "" :
			       "; the masks will lapse unless an agent adopts them");
		return sd_event_exit(loop->event, AT_EXIT_DONE);
	}
	sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, now_usec(loop));
	at_agent_reload(loop->agent);
	sd_notify(0, "READY=1");
	return 0;
}

static int add_sources(struct loop *loop)
{
	int ret = sd_event_add_time(loop->event, &loop->timer, CLOCK_MONOTONIC, 0, ACCURACY_USEC,
				    on_tick, loop);

	if (ret >= 0)
		ret = sd_event_source_set_enabled(loop->timer, SD_EVENT_ON);
	for (size_t i = 0; ret >= 0 && i < ARRAY_SIZE(signals); i++)
		ret = sd_event_add_signal(loop->event, NULL, signals[i], on_signal, loop);
	/* The loop itself sends the pings, so a tick that hangs stops them. */
	return ret < 0 ? ret : sd_event_set_watchdog(loop->event, true);
}

int at_loop_run(struct at_agent *agent, struct at_error *err)
{
	struct loop loop = { .agent = agent, .err = err };
	int ret = sd_event_new(&loop.event);

	if (ret >= 0)
		ret = add_sources(&loop);
	if (ret >= 0)
		ret = sd_event_loop(loop.event);
	if (ret < 0)
		at_error_set(err, "the event loop failed: %s", strerror(-ret));

	free(loop.status);
	sd_event_source_unref(loop.timer);
	sd_event_unref(loop.event);
	return ret > 0 ? -ECANCELED : ret;
}
