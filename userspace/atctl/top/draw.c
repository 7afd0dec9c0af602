// SPDX-License-Identifier: GPL-2.0
#include "draw.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "atctl/cli/agent.h"
#include "atctl/cli/report.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

#define MIN_HEIGHT_FOR_MAP 10
#define MIN_WIDTH_FOR_OWNER 80
#define MIN_WIDTH_FOR_PULLBACKS 100

/* Columns that a narrow page does without have a width of 0. */
struct columns {
	int pullbacks, owner, cpus;
};

static void draw_state(struct page *page, const struct at_status *status)
{
	const char *state = status->loaded ? status->module.name : "the module is not loaded";
	char *text = at_escape_ascii(state);

	page_put(page, strcmp(state, "steering") ? STYLE_ALERT : STYLE_TITLE, "%s", text);
	free(text);
}

static void draw_summary(struct page *page, const struct top_view *view,
			 const struct at_topology *topo)
{
	draw_state(page, &view->status);
	page_put_field(page, "CPUs", "%d", hwloc_bitmap_weight(topo->cpus));
	page_put_field(page, "LLCs", "%u", topo->nr_llcs);
	page_put_field(page, "masks", "%zu", view->count);
	if (view->seconds > 0) {
		page_put_field(page, "use", "%.2f", view->use);
		page_put_field(page, "residency", "%s", figure_percent(view->residency).text);
	}
	page_end_line(page);
	if (*view->status.module.reason) {
		char *reason = at_escape_ascii(view->status.module.reason);

		page_put(page, STYLE_ALERT, "%s", reason);
		free(reason);
	} else if (view->agent.state == AT_AGENT_STALLED || view->agent.state == AT_AGENT_DEAD) {
		page_put(page, STYLE_ALERT, "the agent is %s", agent_complaint(&view->agent));
	}
	page_end_line(page);
}

static struct columns choose_columns(const struct page *page, const struct top_view *view)
{
	return (struct columns){
		.pullbacks = page->width >= MIN_WIDTH_FOR_PULLBACKS ? strlen(" PULLBACKS/S") : 0,
		.owner = page->width >= MIN_WIDTH_FOR_OWNER ? strlen("operator ") : 0,
		.cpus = report_cpus_width(view->status.named, view->count, page->width / 5),
	};
}

static void draw_heading(struct page *page, const struct columns *columns, const char *position)
{
	page_put(page, STYLE_HEADING, "     USE RESIDENCY SPILLS/S%.*s %-*.*s%-*s CGROUP",
		 columns->pullbacks, " PULLBACKS/S", columns->owner, columns->owner, "OWNER",
		 columns->cpus, "CPUS");
	if (!page->file)
		page_put(page, STYLE_HEADING, "%*s", page->width - page->column, position);
	page_end_line(page);
}

/* A list that is too long loses whole ranges, as half a number would read as another CPU. */
static void draw_cpus(struct page *page, hwloc_const_bitmap_t mask, int width)
{
	char *cpus = at_mask_format(mask);
	const char *more = "";

	while ((int)(strlen(cpus) + strlen(more)) > width && *cpus) {
		char *comma = strrchr(cpus, ',');

		*(comma ? comma : cpus) = '\0';
		more = comma ? ",..." : "...";
	}
	page_put(page, STYLE_PLAIN, "%s%-*s ", cpus, width - (int)strlen(cpus), more);
	free(cpus);
}

static struct figure figure_rate(double rate)
{
	return isnan(rate) ? (struct figure){ "-" } : figure_count(rate);
}

static void draw_row(struct page *page, const struct columns *columns, const struct top_row *row)
{
	char *name = at_alias_or_path(row->named.name);

	page_put(page, top_key_style(row->key), "%c", row->key);
	if (isnan(row->use))
		page_put(page, STYLE_PLAIN, "%7s", "-");
	else
		page_put(page, STYLE_PLAIN, "%7.*f", row->use < 999 ? 2 : 0, row->use);
	page_put(page, STYLE_PLAIN, " %9s %8s%*.*s %-*.*s", figure_percent(row->residency).text,
		 figure_rate(row->spills).text, columns->pullbacks, columns->pullbacks,
		 figure_rate(row->pullbacks).text, columns->owner, columns->owner,
		 at_owner_name(row->named.entry->owner));
	draw_cpus(page, row->named.entry->cpus, columns->cpus);
	page_put_name(page, name);
	page_end_line(page);
	free(name);
}

static size_t draw_table(struct page *page, const struct top_view *view, size_t *first)
{
	const size_t room = page->height > page->row + 1 ? page->height - page->row - 1 : 1;
	const size_t shown = view->count < room ? view->count : room;
	const struct columns columns = choose_columns(page, view);
	char position[64] = "";

	if (*first > view->count - shown)
		*first = view->count - shown;
	if (shown < view->count)
		snprintf(position, sizeof(position), " %zu-%zu of %zu ", *first + 1, *first + shown,
			 view->count);
	draw_heading(page, &columns, position);
	for (size_t i = 0; i < shown; i++)
		draw_row(page, &columns, &view->rows[*first + i]);
	return room;
}

static void draw_group(struct page *page, const struct top_view *view, const char *group)
{
	const struct at_workload_report *member = NULL;
	const char *joint = "group ";
	double wakeups = 0;
	bool hinted = false;

	for (size_t i = 0; i < view->count; i++) {
		if (strcmp(top_row_group(view, &view->rows[i]) ?: "", group))
			continue;
		page_put(page, STYLE_PLAIN, "%s", joint);
		page_put(page, top_key_style(view->rows[i].key), "%c", view->rows[i].key);
		joint = "+";
	}
	if (*joint != '+')
		return;
	while ((member = agent_next_member(&view->agent, group, member))) {
		hinted |= !strcmp(member->group_cause, "hint");
		wakeups = fmax(wakeups, member->wakeups);
	}
	if (hinted)
		page_put(page, STYLE_PLAIN, " by a hint: ");
	else
		page_put(page, STYLE_PLAIN, " by %s wakeups/s: ", figure_count(wakeups).text);
	page_put_name(page, group);
	page_end_line(page);
}

/* On a screen they get an eighth of the height, and 'atctl show' has them all. */
static void draw_groups(struct page *page, const struct top_view *view)
{
	const int first_row = page->row;

	for (size_t i = 0; i < view->agent.count && page->row - first_row < page->height / 8; i++) {
		if (agent_starts_group(&view->agent, &view->agent.workloads[i]))
			draw_group(page, view, view->agent.workloads[i].group);
	}
}

size_t top_draw(struct page *page, const struct top_view *view, const struct at_topology *topo,
		size_t *first)
{
	draw_summary(page, view, topo);
	if (page->height >= MIN_HEIGHT_FOR_MAP) {
		top_draw_map(page, view, topo, page->height / 2 - page->row);
		draw_groups(page, view);
		page_end_line(page);
	}
	return draw_table(page, view, first);
}
