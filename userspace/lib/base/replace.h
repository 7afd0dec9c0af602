/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Replaces a file in one step, so that a reader never sees half of it. Everybody may read the new
 * file. A failure leaves the old one as it was.
 */
#ifndef AT_REPLACE_H
#define AT_REPLACE_H

#include <stdio.h>

#include "error.h"

/* A new file beside @path, under a name that neither *.conf nor *.prom matches. */
struct at_replacement {
	const char *path;
	const char *what; /* it holds, for messages */
	char *temporary;
	FILE *file;
};

/* After a success, write to @replacement->file, commit or not, and close. No fsync(). */
int at_replacement_open(struct at_replacement *replacement, const char *path, const char *what,
			struct at_error *err);
int at_replacement_commit(struct at_replacement *replacement, struct at_error *err);
void at_replacement_close(struct at_replacement *replacement);

#endif
