/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Keeps users' text as text. Whoever may create a cgroup chooses its name, which can hold quotes,
 * escape codes and bytes that are not UTF-8. Carry such text raw, and escape it once, on output.
 *
 * Functions that return a string allocate it; it is never NULL and the caller frees it.
 */
#ifndef AT_ESCAPE_H
#define AT_ESCAPE_H

#include <stdarg.h>
#include <stdio.h>

#include "error.h"

/*
 * For terminals and logs: one line of UTF-8, in which control characters, direction overrides and
 * invalid bytes are \xNN. Different texts stay different, yet systemd's own \x2d is left as it is.
 */
char *at_escape(const char *text);

/* The same for a terminal that does not speak UTF-8: every byte above 0x7e is \xNN too. */
char *at_escape_ascii(const char *text);

/* Undoes either of the above. */
char *at_unescape(const char *text);

/* What goes between the quotes of a Prometheus label. */
char *at_escape_label(const char *text);

/* Valid UTF-8, for formats that escape controls themselves: only invalid bytes become \xNN. */
char *at_escape_invalid(const char *text);

/* Turns the controls that json-c lets through into \uNNNN, in a whole serialised document. */
char *at_escape_json_controls(const char *document);

/* Formats, applies at_escape() and writes the result with a newline, in one piece. */
void at_print_line(FILE *out, const char *fmt, ...) AT_PRINTF(2, 3);
void at_vprint_line(FILE *out, const char *fmt, va_list args) AT_PRINTF(2, 0);

#endif
