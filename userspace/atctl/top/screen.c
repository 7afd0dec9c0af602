// SPDX-License-Identifier: GPL-2.0
#include "screen.h"

#include <curses.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int nr_colours; /* pairs 1 and up; 0 without colour */
static volatile sig_atomic_t interrupted;

static void interrupt(int signal AT_UNUSED)
{
	interrupted = 1;
}

/* Black on these reads well whatever the terminal's own background. */
static void choose_colours(void)
{
	static const short few[] = { COLOR_GREEN, COLOR_YELLOW,	 COLOR_CYAN,
				     COLOR_RED,	  COLOR_MAGENTA, COLOR_WHITE };
	static const short many[] = { 114, 221, 75, 210, 141, 80, 215, 218, 149, 153, 180, 250 };
	const char *no_color = getenv("NO_COLOR");

	if ((no_color && *no_color) || !has_colors() || start_color() == ERR)
		return;
	use_default_colors();
	nr_colours = COLORS >= 256 ? ARRAY_SIZE(many) : ARRAY_SIZE(few);
	for (int i = 0; i < nr_colours; i++)
		init_pair(i + 1, COLOR_BLACK, COLORS >= 256 ? many[i] : few[i]);
}

bool screen_open(void)
{
	const struct sigaction action = { .sa_handler = interrupt };

	if (!newterm(NULL, stdout, stdin))
		return false;
	if (!tigetstr("cup")) {
		screen_close();
		return false;
	}
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	cbreak();
	noecho();
	keypad(stdscr, TRUE);
	curs_set(0);
	choose_colours();
	return true;
}

void screen_close(void)
{
	endwin();
}

static attr_t attributes(int style)
{
	static const attr_t fixed[STYLE_KEY] = {
		[STYLE_TITLE] = A_BOLD,
		[STYLE_HEADING] = A_REVERSE,
		[STYLE_ALERT] = A_BOLD | A_REVERSE,
	};

	if (style < STYLE_KEY)
		return fixed[style];
	return nr_colours ? COLOR_PAIR((style - STYLE_KEY) % nr_colours + 1) : A_NORMAL;
}

static void draw(const struct page *page, int style, const char *text)
{
	if (!strcmp(text, "\n"))
		return;
	attrset(attributes(style));
	mvaddstr(page->row, page->column, text);
}

struct page screen_page(void)
{
	erase();
	return (struct page){ .width = COLS, .height = LINES, .draw = draw };
}

/* Where SIGHUP is ignored, reading a closed terminal would fail at once, for ever. */
static bool hung_up(void)
{
	struct pollfd input = { .fd = STDIN_FILENO };

	return poll(&input, 1, 0) > 0;
}

enum screen_input screen_wait(double seconds)
{
	static const struct {
		int key;
		enum screen_input input;
	} keys[] = {
		{ 'q', INPUT_QUIT },	      { 'Q', INPUT_QUIT },
		{ KEY_UP, INPUT_UP },	      { 'k', INPUT_UP },
		{ KEY_DOWN, INPUT_DOWN },     { 'j', INPUT_DOWN },
		{ KEY_PPAGE, INPUT_PAGE_UP }, { KEY_NPAGE, INPUT_PAGE_DOWN },
		{ ' ', INPUT_PAGE_DOWN },     { KEY_HOME, INPUT_HOME },
		{ 'g', INPUT_HOME },	      { KEY_END, INPUT_END },
		{ 'G', INPUT_END },
	};
	int key;

	timeout(seconds > 0 ? (int)ceil(seconds * 1000) : 0);
	key = interrupted ? ERR : getch();
	if (interrupted || hung_up())
		return INPUT_QUIT;
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (keys[i].key == key)
			return keys[i].input;
	return INPUT_NONE;
}
