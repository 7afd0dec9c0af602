// SPDX-License-Identifier: GPL-2.0
#include "record.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/escape.h"

static void write_field(FILE *file, const char *text)
{
	if (!strpbrk(text, "\", ")) {
		fputs(text, file);
		return;
	}
	fputc('"', file);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', file);
		fputc(*text, file);
	}
	fputc('"', file);
}

void at_record_header(FILE *file)
{
	fputs("time,workload,cpus\n", file);
}

void at_record_sample(FILE *file, double time, const char *name, double cpus)
{
	char *escaped = at_escape_ascii(name);

	fprintf(file, "%.3f,", time);
	write_field(file, escaped);
	fprintf(file, ",%.5f\n", cpus);
	free(escaped);
}
