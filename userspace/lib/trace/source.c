// SPDX-License-Identifier: GPL-2.0
#include "source.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static size_t size_of(const char *path)
{
	struct stat status;

	return strcmp(path, "-") && !stat(path, &status) && S_ISREG(status.st_mode) ?
		       status.st_size :
		       0;
}

int at_source_open_file(struct at_source *source, const char *path, size_t limit,
			struct at_error *err)
{
	*source = (struct at_source){ .named_size = size_of(path) };
	source->is_pipe = !source->named_size;
	return at_unpacker_open(&source->named, path, limit, err);
}

int at_source_open_recording(struct at_source *source, const char *path, struct at_error *err)
{
	int ret = at_source_open_file(source, path, SIZE_MAX, err);
	char *real = !ret && strcmp(path, "-") ? realpath(path, NULL) : NULL;

	if (real)
		source->parts = at_parts_list(real);
	free(real);
	source->is_pipe &= !source->parts.count;
	return ret;
}

void at_source_close(struct at_source *source)
{
	at_unpacker_close(source->present);
	at_unpacker_close(source->named);
	at_parts_free(&source->parts);
	*source = (struct at_source){};
}

int at_source_next(struct at_source *source, struct at_bytes *bytes, struct at_error *err)
{
	int ret = 0;

	at_unpacker_close(source->present);
	source->present = NULL;
	if (source->next < source->parts.count) {
		source->present_size = size_of(source->parts.items[source->next].path);
		ret = at_unpacker_open(&source->present, source->parts.items[source->next++].path,
				       SIZE_MAX, err);
	} else if (source->named && (!source->parts.count || at_unpacker_position(source->named))) {
		/* A recording that was rotated just now is empty, and that is no fault. */
		source->present = source->named;
		source->present_size = source->named_size;
		source->named = NULL;
		source->next++;
	}
	if (!source->present)
		return ret;
	*bytes = at_unpacker_bytes(source->present);
	return 1;
}

/* The parts hold equally many rows, however well each was compressed. */
double at_source_progress(const struct at_source *source)
{
	double present = 1;

	if (source->is_pipe)
		return NAN;
	if (source->present)
		present = fmin((double)at_unpacker_position(source->present) /
				       (double)source->present_size,
			       1);
	return ((double)source->next - 1 + present) / (double)(source->parts.count + 1);
}
