/* SPDX-License-Identifier: GPL-2.0 */
/* Users' files as editors and spreadsheets save them, turned into plain C strings. */
#ifndef AT_TEXT_H
#define AT_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "decoder.h"

/* Passes @bytes through a decoder, into a string that the caller frees. Errors begin with @name. */
int at_text_decode(const char *name, const void *bytes, size_t size, char **text,
		   struct at_error *err);

/* Reads and decodes @path ("-" is standard input). -EFBIG past @limit bytes, else open()'s errno. */
int at_text_read(const char *path, size_t limit, char **text, struct at_error *err);

/* @text, taken as Windows-1252, in UTF-8. Never NULL; the caller frees it. */
char *at_text_from_legacy(const char *text);

/* Cuts off blanks and no-break spaces at both ends, in place, and returns the new start. */
char *at_text_trim(char *text);

/* The same for the @length bytes at @text, which are left as they are. It updates @length. */
const char *at_text_trim_span(const char *text, size_t *length);

/* Reads all of @text as a number with a decimal point or comma, a sign or an exponent. */
bool at_text_decimal(const char *text, double *number);

#endif
