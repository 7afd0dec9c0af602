// SPDX-License-Identifier: GPL-2.0
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <wchar.h>

#include "atctl/cli/report.h"
#include "atctl/top/draw.h"
#include "support/fake_status.h"
#include "support/scratch.h"

#define SECOND 1000000000ULL
#define GENOA "pack:2 l3:12 core:8 pu:2"
#define WIDE "\xe6\x97\xa5" /* takes two columns */

static struct top_view view;
static struct at_topology *topo;
static char *drawn;

static int teardown(void **state AT_UNUSED)
{
	top_view_free(&view);
	at_topology_free(topo);
	topo = NULL;
	free(drawn);
	drawn = NULL;
	setlocale(LC_CTYPE, "C");
	return 0;
}

static void use_machine(const char *description)
{
	struct at_error err;

	at_topology_free(topo);
	assert_int_equal(at_topology_synthetic(&topo, description, &err), 0);
}

static void assert_fits(int width, int height)
{
	char *lines = strdup(drawn), *rest = lines;
	int count = 0;

	for (const char *line; (line = strsep(&rest, "\n")) && rest; count++) {
		wchar_t wide[512];

		assert_in_range(mbstowcs(wide, line, ARRAY_SIZE(wide)), 0, ARRAY_SIZE(wide) - 1);
		assert_in_range(wcswidth(wide, ARRAY_SIZE(wide)), 0, width);
	}
	assert_in_range(count, 1, height);
	free(lines);
}

/* Returns the first row of the table that was drawn. */
static size_t draw(int width, int height, size_t first)
{
	struct page page;
	size_t size;

	free(drawn);
	page = page_for_file(open_memstream(&drawn, &size), width, height);
	top_draw(&page, &view, topo, &first);
	fclose(page.file);
	assert_fits(width, height);
	return first;
}

/* Workload i prefers 16 CPUs from 16 * i on. */
static void run_workloads(int count, const char *suffix)
{
	struct at_status status = fake_status();

	for (int i = 0; i < count; i++) {
		char *name = at_format("/w%d%s", i, suffix),
		     *cpus = at_format("%d-%d", 16 * i, 16 * i + 15);

		fake_entry(&status, name, cpus)->stats[AT_STAT_INSIDE_NS] = (count - i) * SECOND;
		free(name);
		free(cpus);
	}
	top_view_update(&view, &status, 1);
}

static void read_two(uint64_t inside, uint64_t outside, uint64_t other, double seconds)
{
	struct at_status status = fake_status();
	struct at_entry *web = fake_entry(&status, "/web", "0-5");

	web->stats[AT_STAT_INSIDE_NS] = inside * SECOND;
	web->stats[AT_STAT_OUTSIDE_NS] = outside * SECOND;
	web->stats[AT_STAT_SPILLS] = outside * 10;
	fake_entry(&status, "/db", "4-11")->stats[AT_STAT_INSIDE_NS] = other * SECOND;
	top_view_update(&view, &status, seconds);
}

static void figures_cover_the_last_interval(void **state AT_UNUSED)
{
	use_machine("pack:1 l3:4 core:2 pu:2");
	read_two(100, 100, 0, 0);
	assert_true(isnan(view.rows[0].use));
	read_two(103, 101, 0, 2);
	draw(80, 24, 0);
	assert_string_equal(drawn, "steering  CPUs 16  LLCs 4  masks 2  use 2.00  residency 75.0%\n"
				   "\n"
				   "LLCs (preferred by: letter below, + several, . nobody)\n"
				   " 0 aaaa  1 ++bb  2 bbbb  3 ....\n"
				   "\n"
				   "     USE RESIDENCY SPILLS/S OWNER    CPUS CGROUP\n"
				   "a   2.00     75.0%        5 operator 0-5  /web\n"
				   "b   0.00         -        0 operator 4-11 /db\n");
	draw(58, 24, 0);
	assert_contains(drawn, "use 2.00\n");
}

static void keys_stay_when_the_order_changes(void **state AT_UNUSED)
{
	read_two(100, 0, 0, 0);
	read_two(101, 0, 5, 1);
	assert_string_equal(view.rows[0].named.name, "/db");
	assert_int_equal(view.rows[0].key, 'b');
	assert_int_equal(view.rows[1].key, 'a');
}

static void a_mask_set_anew_counts_from_zero(void **state AT_UNUSED)
{
	read_two(100, 1, 0, 0);
	read_two(2, 2, 0, 1);
	assert_true(view.rows[0].use == 4 && view.rows[0].residency == 0.5);
}

static void every_one_of_384_cpus_shows_in_80_by_24(void **state AT_UNUSED)
{
	use_machine(GENOA);
	run_workloads(24, "");
	draw(80, 24, 0);
	for (int llc = 0; llc < 24; llc++) {
		char block[32];
		const int label = sprintf(block, "%2d ", llc);

		memset(block + label, TOP_KEYS[llc], 16);
		block[label + 16] = '\0';
		assert_contains(drawn, block);
	}
	assert_contains(drawn, "0-15    /w0\n");
}

static void any_machine_fits_any_window(void **state AT_UNUSED)
{
	static const char *const machines[] = { "pack:1 core:1 pu:1", "pack:2 l3:1 core:120 pu:2",
						GENOA, "pack:8 l3:32 core:2 pu:2" };
	static const int widths[] = { 1, 5, 20, 40, 79, 80, 132 }, heights[] = { 1, 3, 10, 24, 60 };

	assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
	run_workloads(60, HOSTILE_NAME WIDE WIDE WIDE WIDE WIDE WIDE WIDE WIDE WIDE WIDE);
	for (size_t m = 0; m < ARRAY_SIZE(machines); m++) {
		use_machine(machines[m]);
		for (size_t w = 0; w < ARRAY_SIZE(widths); w++)
			for (size_t h = 0; h < ARRAY_SIZE(heights); h++)
				draw(widths[w], heights[h], 0);
	}
	assert_contains(drawn, "/w0/a\"b\\c\\x0ad\\x1b[31m\\xc2\\x9b\\xff%s" WIDE);
}

static void a_small_window_says_that_cells_are_merged(void **state AT_UNUSED)
{
	use_machine(GENOA);
	run_workloads(2, WIDE);
	draw(80, 12, 0);
	assert_contains(drawn, "\n 0 aaaaaaaa  1 bbbbbbbb  2 ........");
	assert_contains(drawn, "2 CPUs to a cell");
	assert_contains(drawn, "/w0\\xe6\\x97\\xa5\n");
}

static void scrolling_stops_at_the_end(void **state AT_UNUSED)
{
	use_machine(GENOA);
	run_workloads(60, "");
	assert_int_equal(draw(80, 24, SIZE_MAX), 60 - 13);
	assert_contains(drawn, "\n#   1.00    100.0%        0 operator 944-959 /w59\n");
	assert_int_equal(draw(80, INT_MAX, 5), 0);
}

static void long_lists_lose_whole_ranges(void **state AT_UNUSED)
{
	struct at_status status = fake_status();

	use_machine(GENOA);
	fake_entry(&status, "/web", "100-101,200-201,300-301");
	top_view_update(&view, &status, 0);
	draw(80, 24, 0);
	assert_contains(drawn, " 100-101,...      /web\n");
}

static void groups_share_a_letter_and_say_why(void **state AT_UNUSED)
{
	use_machine("pack:1 l3:4 core:2 pu:2");
	read_two(100, 0, 0, 0);
	fake_talker(&view.agent, "/web", "/db");
	fake_talker(&view.agent, "/db", "/web");
	draw(80, 24, 0);
	assert_contains(drawn,
			" 0 aaaa  1 aaaa  2 aaaa  3 ....\ngroup a+b by 1200 wakeups/s: shop\n");
	view.agent.state = AT_AGENT_DEAD;
	draw(80, 24, 0);
	assert_contains(drawn, "\nthe agent is dead");
}

static void counts_keep_to_six_columns(void **state AT_UNUSED)
{
	assert_string_equal(figure_count(9999).text, "9999");
	assert_string_equal(figure_count(10000).text, "10.0k");
	assert_string_equal(figure_count(999999).text, "1.0M");
	assert_string_equal(figure_count((double)UINT64_MAX).text, "18.4E");
}

#define top_test(test) cmocka_unit_test_teardown(test, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		top_test(figures_cover_the_last_interval),
		top_test(keys_stay_when_the_order_changes),
		top_test(a_mask_set_anew_counts_from_zero),
		top_test(every_one_of_384_cpus_shows_in_80_by_24),
		top_test(any_machine_fits_any_window),
		top_test(a_small_window_says_that_cells_are_merged),
		top_test(scrolling_stops_at_the_end),
		top_test(long_lists_lose_whole_ranges),
		top_test(groups_share_a_letter_and_say_why),
		top_test(counts_keep_to_six_columns),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
