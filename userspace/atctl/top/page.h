/* SPDX-License-Identifier: GPL-2.0 */
/* Lines of styled text that are cut to a width and a height, for a screen or a file. */
#ifndef ATCTL_PAGE_H
#define ATCTL_PAGE_H

#include <stdio.h>

#include "lib/base/error.h"

/* STYLE_KEY + n is the colour of the n-th cgroup. */
enum style {
	STYLE_PLAIN,
	STYLE_TITLE,
	STYLE_HEADING,
	STYLE_ALERT,
	STYLE_KEY
};

struct page {
	int width, height;
	int row, column; /* where the next text goes */
	/* Draws @text, which fits the line. Text comes in order, and "\n" ends each line. */
	void (*draw)(const struct page *page, int style, const char *text);
	FILE *file; /* for page_for_file() */
};

struct page page_for_file(FILE *file, int width, int height);

/* Adds the program's own ASCII text to the line, as much as fits. */
void page_put(struct page *page, int style, const char *fmt, ...) AT_PRINTF(3, 4);

/* Adds "  NAME VALUE" whole or not at all, as the start of a number reads as another number. */
void page_put_field(struct page *page, const char *name, const char *fmt, ...) AT_PRINTF(3, 4);

/* Escapes @name into the rest of the line. If it is too long its start goes, as ends differ more. */
void page_put_name(struct page *page, const char *name);

void page_end_line(struct page *page);

#endif
