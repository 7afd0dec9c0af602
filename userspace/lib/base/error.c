// SPDX-License-Identifier: GPL-2.0
#include "error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void at_error_set(struct at_error *err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(err->message, sizeof(err->message), fmt, args);
	va_end(args);
}

void *at_must(void *allocation)
{
	if (!allocation) {
		fprintf(stderr, "%s: out of memory\n", program_invocation_short_name);
		exit(AT_EXIT_FAILED);
	}
	return allocation;
}

void *at_calloc(size_t count, size_t size)
{
	return at_must(calloc(count ? count : 1, size));
}

/* The capacity is implied: the array is full whenever its count is 0 or a power of two. */
void *at_grow(void *array, size_t count, size_t size)
{
	if (count & (count - 1))
		return array;
	return at_must(reallocarray(array, count ? 2 * count : 1, size));
}

char *at_vformat(const char *fmt, va_list args)
{
	char *text;

	return at_must(vasprintf(&text, fmt, args) < 0 ? NULL : text);
}

char *at_format(const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = at_vformat(fmt, args);
	va_end(args);
	return text;
}
