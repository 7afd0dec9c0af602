/* SPDX-License-Identifier: GPL-2.0 */
/* A full-screen terminal, through ncurses. */
#ifndef ATCTL_SCREEN_H
#define ATCTL_SCREEN_H

#include <stdbool.h>

#include "page.h"

enum screen_input {
	INPUT_NONE, /* the time passed, the window changed size, or the key means nothing */
	INPUT_QUIT,
	INPUT_UP,
	INPUT_DOWN,
	INPUT_PAGE_UP,
	INPUT_PAGE_DOWN,
	INPUT_HOME,
	INPUT_END,
};

/* False if $TERM names no terminal that can move its cursor. Honours $NO_COLOR. */
bool screen_open(void);
void screen_close(void);

/* A blank page of the window's present size. */
struct page screen_page(void);

/* Shows what was drawn, and waits at most @seconds for the user. */
enum screen_input screen_wait(double seconds);

#endif
