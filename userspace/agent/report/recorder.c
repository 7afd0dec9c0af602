// SPDX-License-Identifier: GPL-2.0
#include "recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/base/text.h"
#include "lib/trace/record.h"

static int write_all(int fd, const char *bytes, size_t size)
{
	while (size) {
		const ssize_t written = write(fd, bytes, size);

		if (written < 0)
			return -errno;
		bytes += written;
		size -= written;
	}
	return 0;
}

static int append(struct at_recorder *recorder, const char *rows, size_t size, struct at_error *err)
{
	const bool regular = recorder->size >= 0;
	int ret;

	if (regular && recorder->size + size > AT_TEXT_LIMIT)
		return at_fail(err, EFBIG,
			       "%s has reached the %zu MiB that replay reads; record to a new file",
			       recorder->path, AT_TEXT_LIMIT / AT_MIB);
	ret = write_all(recorder->fd, rows, size);
	if (!ret && regular)
		recorder->size += size;
	if (!ret)
		return 0;
	/* A full disk leaves half a row, which would spoil the whole trace. */
	return at_fail(err, -ret, "cannot write to %s: %s%s", recorder->path, strerror(-ret),
		       regular && ftruncate(recorder->fd, recorder->size) ?
			       "; its last row may be cut short" :
			       "");
}

static bool starts_with(const char *path, const char *header)
{
	char text[64];

	return !at_file_read(text, sizeof(text), "%s", path) &&
	       !strncmp(text, header, strlen(header) - 1);
}

static int begin(struct at_recorder *recorder, struct at_error *err)
{
	char *header;
	size_t size;
	FILE *out = at_must(open_memstream(&header, &size));
	int ret = 0;

	at_record_header(out);
	fclose(out);
	if (recorder->size <= 0)
		ret = append(recorder, header, size, err);
	else if (!starts_with(recorder->path, header))
		ret = at_fail(err, EEXIST, "%s holds something other than a trace; name a new file",
			      recorder->path);
	free(header);
	return ret;
}

int at_recorder_open(struct at_recorder *recorder, const char *path, struct at_error *err)
{
	struct stat status;
	int ret;

	recorder->path = path;
	recorder->fd = strcmp(path, "-") ?
			       open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0644) :
			       dup(STDOUT_FILENO);
	if (recorder->fd < 0 || fstat(recorder->fd, &status)) {
		ret = at_fail(err, errno, "cannot record to %s: %s", path, strerror(errno));
	} else {
		recorder->size = S_ISREG(status.st_mode) && strcmp(path, "-") ? status.st_size : -1;
		ret = begin(recorder, err);
	}
	if (ret)
		at_recorder_close(recorder);
	return ret;
}

void at_recorder_close(struct at_recorder *recorder)
{
	if (recorder->fd >= 0)
		close(recorder->fd);
	recorder->fd = -1;
}

int at_recorder_append(struct at_recorder *recorder, const struct at_record_tick *tick,
		       struct at_error *err)
{
	char *rows;
	size_t size;
	FILE *out = at_must(open_memstream(&rows, &size));
	int ret;

	for (size_t i = 0; i < tick->facts->nr_workloads; i++)
		if (tick->use[i] >= 0)
			at_record_sample(out, tick->time, tick->facts->workloads[i].name,
					 tick->use[i]);
	fclose(out);
	ret = append(recorder, rows, size, err);
	free(rows);
	return ret;
}
