// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "agent/report/publish.h"
#include "atctl/cli/session.h"
#include "draw.h"
#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/machine/mask.h"
#include "screen.h"

#define DEFAULT_WIDTH 80

struct top {
	double interval;
	long count; /* of reports to print; 0 for the live screen */
	struct session *session;
	struct at_topology *topo;
	struct top_view view;
	double read_at; /* 0 before the first reading */
};

static int follow_hotplug(struct top *top, struct at_error *err)
{
	hwloc_bitmap_t online = at_mask_new();
	bool same;

	at_file_read_cpus(online, "/sys/devices/system/cpu/online");
	same = top->topo && hwloc_bitmap_isequal(online, top->topo->cpus);
	hwloc_bitmap_free(online);
	if (same)
		return 0;
	at_topology_free(top->topo);
	top->topo = NULL;
	return at_topology_load(&top->topo, NULL, err);
}

/* A module that has gone is shown as that, and may come back. */
static int take_reading(struct top *top, struct at_error *err)
{
	struct at_status status;
	int ret = follow_hotplug(top, err);
	const double now = at_clock_seconds();

	if (ret)
		return ret;
	ret = at_status_read(&status, top->session->client, &top->session->tree, err);
	if (ret && ret != -ENODEV)
		return ret;
	top_view_update(&top->view, &status, top->read_at ? now - top->read_at : 0);
	at_report_fetch(&top->view.agent, "", &top->view.status.entries);
	top->read_at = now;
	return 0;
}

static int output_width(void)
{
	const char *columns = getenv("COLUMNS");
	struct winsize size;

	if (columns && atoi(columns) > 0 && atoi(columns) <= USHRT_MAX)
		return atoi(columns);
	return !ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) && size.ws_col ? size.ws_col :
									 DEFAULT_WIDTH;
}

static void print_report(const struct top *top, bool first)
{
	struct page page = page_for_file(stdout, output_width(), INT_MAX);

	if (top->session->call->json) {
		at_json_print_line(stdout, top_view_json(&top->view, top->topo));
		return;
	}
	if (!first)
		putchar('\n');
	top_draw(&page, &top->view, top->topo, &(size_t){ 0 });
}

static int print_reports(struct top *top, struct at_error *err)
{
	int ret = 0;

	for (long i = 0; !ret && i < top->count && !fflush(stdout); i++) {
		usleep(top->interval * 1e6);
		ret = take_reading(top, err);
		if (!ret)
			print_report(top, !i);
	}
	return ret;
}

/* top_draw() stops at the end of the table. */
static size_t scroll(size_t first, size_t page_rows, enum screen_input input)
{
	const size_t step = input == INPUT_PAGE_UP || input == INPUT_PAGE_DOWN ? page_rows : 1;

	if (input == INPUT_UP || input == INPUT_PAGE_UP)
		return first > step ? first - step : 0;
	if (input == INPUT_DOWN || input == INPUT_PAGE_DOWN)
		return first + step;
	if (input == INPUT_END)
		return SIZE_MAX;
	return input == INPUT_HOME ? 0 : first;
}

static int show_live(struct top *top, struct at_error *err)
{
	enum screen_input input = INPUT_NONE;
	size_t first = 0;
	int ret = 0;

	while (!ret && input != INPUT_QUIT) {
		const double due = top->read_at + top->interval;
		struct page page = screen_page();
		const size_t page_rows = top_draw(&page, &top->view, top->topo, &first);

		input = screen_wait(due - at_clock_seconds());
		first = scroll(first, page_rows, input);
		if (at_clock_seconds() >= due)
			ret = take_reading(top, err);
	}
	screen_close();
	return ret;
}

static int show_top(struct session *session, void *data, struct at_error *err)
{
	struct top *top = data;
	int ret;

	top->session = session;
	ret = take_reading(top, err);
	if (ret)
		return ret;
	if (!top->count && !screen_open()) {
		remark("TERM names no terminal that can be redrawn, so here is one report");
		top->count = 1;
	}
	return top->count ? print_reports(top, err) : show_live(top, err);
}

static enum at_exit run_top(const struct invocation *call, struct at_error *err)
{
	const bool live = !call->json && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO);
	struct top top = { .interval = 1, .count = live ? 0 : 1 };
	int ret;

	if (option_number(call, "interval", 0.1, 3600, &top.interval, err) ||
	    option_integer(call, "count", 1, INT_MAX, &top.count, err))
		return AT_EXIT_USAGE;
	/* Not LC_ALL, which would put decimal commas into JSON. */
	setlocale(LC_CTYPE, "");
	ret = session_run(call, show_top, &top, err);
	top_view_free(&top.view);
	at_topology_free(top.topo);
	return exit_status(ret);
}

const struct command top_command = {
	.name = "top",
	.summary = "watch who prefers which CPUs, and who stays there",
	.details = "Shows a map of the LLCs, one mark for each CPU, and every cgroup that has a mask\n"
		   "with its use in CPUs, its residency and its spills over the last interval.\n"
		   "The arrow and page keys scroll; q quits. NO_COLOR turns colour off.\n"
		   "Without a terminal, or with --json, it prints one report and ends.\n",
	.options = {
		{ "interval", "SECONDS", "time between readings (1)" },
		{ "count", "N", "print N reports in place of the live screen" },
	},
	.run = run_top,
};
