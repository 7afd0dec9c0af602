/* SPDX-License-Identifier: GPL-2.0 */
/* Users' files as editors and spreadsheets save them, turned into plain C strings. */
#ifndef AT_TEXT_H
#define AT_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "error.h"

#define AT_MIB ((size_t)1 << 20)
#define AT_TEXT_LIMIT (1024 * AT_MIB) /* the largest file of all: a trace */

/*
 * Turns the bytes of a file into a string that the caller frees. UTF-16 and UTF-32 become UTF-8,
 * a byte-order mark goes, and every line ends in "\n" whether it had LF, CRLF or CR. Other bytes
 * pass unchanged, valid UTF-8 or not; NUL is refused. Errors begin with @name.
 */
int at_text_decode(const char *name, const void *bytes, size_t size, char **text,
		   struct at_error *err);

/* Reads and decodes @path ("-" is standard input). -EFBIG past @limit bytes, else open()'s errno. */
int at_text_read(const char *path, size_t limit, char **text, struct at_error *err);

/* @text, taken as Windows-1252, in UTF-8. Never NULL; the caller frees it. */
char *at_text_from_legacy(const char *text);

/* Cuts off blanks and no-break spaces at both ends, in place, and returns the new start. */
char *at_text_trim(char *text);

/* Reads all of @text as a number with a decimal point or comma, a sign or an exponent. */
bool at_text_decimal(const char *text, double *number);

#endif
