// SPDX-License-Identifier: GPL-2.0
#include "page.h"

#include <langinfo.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "lib/base/escape.h"

#define ELLIPSIS "..."
#define FIELD "  %s %s"

static void draw_in_file(const struct page *page, int style AT_UNUSED, const char *text)
{
	fputs(text, page->file);
}

struct page page_for_file(FILE *file, int width, int height)
{
	return (struct page){
		.width = width, .height = height, .draw = draw_in_file, .file = file
	};
}

static void put(struct page *page, int style, const char *text, int columns)
{
	if (page->row < page->height && columns > 0)
		page->draw(page, style, text);
	page->column += columns;
}

void page_put(struct page *page, int style, const char *fmt, ...)
{
	const size_t room = page->width - page->column;
	va_list args;
	char *text;

	va_start(args, fmt);
	text = at_vformat(fmt, args);
	va_end(args);
	text[strnlen(text, room)] = '\0';
	put(page, style, text, strlen(text));
	free(text);
}

void page_put_field(struct page *page, const char *name, const char *fmt, ...)
{
	va_list args;
	char *value;

	va_start(args, fmt);
	value = at_vformat(fmt, args);
	va_end(args);
	if (page->column + snprintf(NULL, 0, FIELD, name, value) <= page->width)
		page_put(page, STYLE_PLAIN, FIELD, name, value);
	free(value);
}

/* Steps over one character and returns its columns: negative if the locale cannot show it. */
static int step(const char **text)
{
	wchar_t wide;
	const int length = mbtowc(&wide, *text, MB_CUR_MAX);

	*text += length > 0 ? length : 1;
	return length > 0 ? wcwidth(wide) : -1;
}

static int count_columns(const char *text)
{
	int total = 0;

	while (*text) {
		const int columns = step(&text);

		if (columns < 0)
			return -1;
		total += columns;
	}
	return total;
}

static char *printable(const char *name)
{
	char *text = at_escape(name);

	if (!strcmp(nl_langinfo(CODESET), "UTF-8") && count_columns(text) >= 0)
		return text;
	free(text);
	return at_escape_ascii(name);
}

void page_put_name(struct page *page, const char *name)
{
	char *text = printable(name);
	const char *tail = text;
	int columns = count_columns(text);

	if (page->column + columns > page->width)
		page_put(page, STYLE_PLAIN, ELLIPSIS);
	while (page->column + columns > page->width)
		columns -= step(&tail);
	put(page, STYLE_PLAIN, tail, columns);
	free(text);
}

void page_end_line(struct page *page)
{
	put(page, STYLE_PLAIN, "\n", 1);
	page->row++;
	page->column = 0;
}
