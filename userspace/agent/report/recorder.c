// SPDX-License-Identifier: GPL-2.0
#include "recorder.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/trace/parts.h"

#define FIRST_COLUMNS "time,workload,cpus"
#define PART_SIZE ((size_t)32 << 20)
#define KEEP_DAYS 7
#define HOUR 3600.0
#define DAY (24 * HOUR)

static int open_file(struct at_recorder *recorder, const char *path, mode_t mode,
		     struct at_error *err)
{
	if (recorder->fd >= 0)
		close(recorder->fd);
	recorder->fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, mode);
	return recorder->fd < 0 ? at_fail(err, errno, "cannot record to %s: %m", recorder->path) :
				  0;
}

static bool is_in_place(const struct at_recorder *recorder, struct stat *ours)
{
	struct stat named;

	return recorder->fd >= 0 && !fstat(recorder->fd, ours) && !stat(recorder->file, &named) &&
	       named.st_ino == ours->st_ino;
}

/* Begins a new file if ours has been moved or removed, by us or by anyone. Returns its size. */
static off_t follow_file(struct at_recorder *recorder, struct at_error *err)
{
	struct stat status = { .st_mode = 0644 };
	int ret;

	if (is_in_place(recorder, &status))
		return status.st_size;
	ret = open_file(recorder, recorder->file, status.st_mode & ACCESSPERMS, err);
	return ret ?: lseek(recorder->fd, 0, SEEK_END);
}

/* A power cut can leave half a row, which would spoil the whole trace. */
static int drop_half_row(const struct at_recorder *recorder)
{
	FILE *file = fopen(recorder->file, "re");
	off_t size = lseek(recorder->fd, 0, SEEK_END), end = size;

	if (!file)
		return 0;
	while (end > 0 && !fseeko(file, end - 1, SEEK_SET) && fgetc(file) != '\n')
		end--;
	fclose(file);
	return end < size ? ftruncate(recorder->fd, end) : 0;
}

static int continue_file(struct at_recorder *recorder, struct at_error *err)
{
	char start[sizeof(FIRST_COLUMNS)];

	if (at_file_read(start, sizeof(start), "%s", recorder->file) ||
	    strcmp(start, FIRST_COLUMNS))
		return at_fail(err, EEXIST,
			       "%s holds something other than a trace; name a new file",
			       recorder->path);
	if (drop_half_row(recorder))
		return at_fail(err, errno, "cannot continue %s: %m", recorder->path);
	return 0;
}

static int open_named(struct at_recorder *recorder, struct at_error *err)
{
	struct stat status;
	int ret = open_file(recorder, recorder->path, 0644, err);

	if (ret == -ENOSPC || ret == -EDQUOT) {
		recorder->file = at_must(strdup(recorder->path));
		return 0; /* each tick tries again, and says what is wrong */
	}
	if (ret || fstat(recorder->fd, &status) || !S_ISREG(status.st_mode))
		return ret;
	recorder->file = realpath(recorder->path, NULL);
	return recorder->file && status.st_size ? continue_file(recorder, err) : 0;
}

static int open_output(struct at_recorder *recorder, struct at_error *err)
{
	recorder->fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
	return recorder->fd < 0 ? at_fail(err, errno, "cannot record to standard output: %m") : 0;
}

int at_recorder_open(struct at_recorder *recorder, const char *path, struct at_error *err)
{
	int ret;

	*recorder = (struct at_recorder){
		.keep_days = recorder->keep_days ?: KEEP_DAYS,
		.part_size = recorder->part_size ?: PART_SIZE,
		.path = path,
		.fd = -1,
	};
	ret = strcmp(path, "-") ? open_named(recorder, err) : open_output(recorder, err);
	if (ret)
		at_recorder_close(recorder);
	return ret;
}

void at_recorder_close(struct at_recorder *recorder)
{
	if (recorder->path && recorder->fd >= 0)
		close(recorder->fd);
	free(recorder->file);
	*recorder = (struct at_recorder){ .fd = -1 };
}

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

static bool has_our_header(const char *path)
{
	char *header, found[256];
	size_t size;
	FILE *out = at_must(open_memstream(&header, &size));
	bool same;

	at_record_header(out);
	fclose(out);
	same = !at_file_read(found, sizeof(found), "%s", path) && !strncmp(found, header, size);
	free(header);
	return same;
}

/* An older release wrote fewer columns. The reader takes a second header in its stride. */
static bool needs_header(const struct at_recorder *recorder, off_t size)
{
	if (!recorder->file)
		return !recorder->has_header;
	return !size || (!recorder->has_header && !has_our_header(recorder->file));
}

static int write_tick(struct at_recorder *recorder, const struct at_record_tick *tick, off_t size,
		      struct at_error *err)
{
	char *rows;
	size_t length;
	FILE *out = at_must(open_memstream(&rows, &length));
	int ret;

	if (needs_header(recorder, size))
		at_record_header(out);
	at_record_rows(out, tick);
	fclose(out);
	ret = write_all(recorder->fd, rows, length);
	free(rows);
	recorder->has_header |= !ret;
	if (!ret)
		return 0;
	return at_fail(err, -ret, "cannot write to %s: %s%s", recorder->path, strerror(-ret),
		       recorder->file && ftruncate(recorder->fd, size) ?
			       "; its last row may be cut short" :
			       "");
}

/* This goes on while the disk is full, as it makes room. */
static void expire_parts(struct at_recorder *recorder, double now)
{
	if (fabs(now - recorder->expired) < HOUR)
		return;
	recorder->expired = now;
	at_parts_expire(recorder->file, (time_t)(now - recorder->keep_days * DAY));
}

/* The new file is begun first, so that there is one to replay while the old is compressed. */
static int rotate(struct at_recorder *recorder, double now, struct at_error *err)
{
	int ret = at_parts_add(recorder->file, (time_t)now, err);

	ret = ret ?: (int)follow_file(recorder, err);
	return ret < 0 ? ret : at_parts_compress(recorder->file, err);
}

int at_recorder_append(struct at_recorder *recorder, const struct at_record_tick *tick,
		       struct at_error *err)
{
	off_t size;
	int ret;

	if (!recorder->file)
		return write_tick(recorder, tick, 0, err);
	expire_parts(recorder, tick->time);
	size = follow_file(recorder, err);
	ret = size < 0 ? (int)size : write_tick(recorder, tick, size, err);
	if (ret || (size_t)lseek(recorder->fd, 0, SEEK_END) < recorder->part_size)
		return ret;
	return rotate(recorder, tick->time, err);
}
