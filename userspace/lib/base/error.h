/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How library code reports failure: it returns a negative errno and leaves one line for a person
 * in a struct at_error. Only the programs print.
 */
#ifndef AT_ERROR_H
#define AT_ERROR_H

#include <stdarg.h>
#include <stddef.h>

#define AT_PRINTF(fmt, args) __attribute__((format(printf, fmt, args)))
#define AT_UNUSED __attribute__((unused))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

enum at_exit {
	AT_EXIT_DONE = 0,
	AT_EXIT_FAILED = 1,
	AT_EXIT_USAGE = 2,
};

/* The message may quote users' text as it came, so escape it when you print it. */
struct at_error {
	char message[1024];
};

void at_error_set(struct at_error *err, const char *fmt, ...) AT_PRINTF(2, 3);

/* Sets the message and yields -@code, as in: return at_fail(err, EINVAL, "..."); */
#define at_fail(err, code, ...)                 \
	({                                      \
		const int at_code = (code);     \
		at_error_set(err, __VA_ARGS__); \
		at_code > 0 ? -at_code : -1;    \
	})

/* Returns @allocation, or ends the program with a message if it is NULL. */
void *at_must(void *allocation) __attribute__((returns_nonnull));

/* A zeroed array, never NULL, even for a @count of 0. */
void *at_calloc(size_t count, size_t size) __attribute__((returns_nonnull));

/* Makes room for one more item in an array of @count that only this function has allocated. */
void *at_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

/* A formatted string that the caller frees. */
char *at_format(const char *fmt, ...) AT_PRINTF(1, 2) __attribute__((returns_nonnull));
char *at_vformat(const char *fmt, va_list args) AT_PRINTF(1, 0) __attribute__((returns_nonnull));

#endif
