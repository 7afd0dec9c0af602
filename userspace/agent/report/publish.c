// SPDX-License-Identifier: GPL-2.0
#include "publish.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/kernel/sysfs.h"

#define MAX_ATTEMPTS 8

static void make_directory(const char *root, const char *directory)
{
	char *path = at_format("%s%s", root, directory);

	if (!mkdir(path, 0755))
		chmod(path, 0755);
	free(path);
}

int at_publish(struct at_publication *publication, const char *root, const struct at_report *report,
	       struct at_error *err)
{
	const struct flock lock = { .l_type = F_WRLCK };
	struct at_replacement next;
	int ret;

	if (!publication->path)
		publication->path = at_format("%s" AT_REPORT_PATH, root);
	make_directory(root, "/run");
	make_directory(root, AT_RUN_DIR);
	ret = at_replacement_open(&next, publication->path, "the report for atctl", err);
	if (ret)
		return ret;
	at_report_write(next.file, report);
	if (fcntl(fileno(next.file), F_OFD_SETLK, &lock))
		ret = at_fail(err, errno, "cannot lock %s: %s", next.path, strerror(errno));
	else
		ret = at_replacement_commit(&next, err);
	at_replacement_close(ret ? &next : &publication->current);
	if (!ret)
		publication->current = next;
	return ret;
}

void at_publication_close(struct at_publication *publication)
{
	if (publication->current.file)
		unlink(publication->path);
	at_replacement_close(&publication->current);
	free(publication->path);
	publication->path = NULL;
}

/* -EAGAIN if the agent has just replaced the file, and so let go of this one. */
static int read_file(struct at_report *report, FILE *file)
{
	struct flock lock = { .l_type = F_RDLCK };
	const bool locked = !fcntl(fileno(file), F_OFD_GETLK, &lock) && lock.l_type != F_UNLCK;
	struct stat st;

	if (fstat(fileno(file), &st) || !S_ISREG(st.st_mode))
		return -EINVAL;
	if (!locked && !st.st_nlink)
		return -EAGAIN;
	at_report_parse(file, report);
	if (!locked)
		report->state = AT_AGENT_DEAD;
	else if (at_clock_seconds() - report->written_at > AT_STALLED_SECONDS)
		report->state = AT_AGENT_STALLED;
	else
		report->state = AT_AGENT_RUNNING;
	return 0;
}

/* The agent's user may write to the directory, and atctl may be root. */
static int read_path(struct at_report *report, const char *path)
{
	const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	FILE *file;
	int ret;

	if (fd < 0)
		return -ENOENT;
	file = at_must(fdopen(fd, "r"));
	ret = read_file(report, file);
	fclose(file);
	return ret;
}

double at_lease_age(const char *root, const struct at_entries *entries)
{
	int64_t longest = AT_NO_LEASE;
	char term[32];

	for (size_t i = 0; i < entries->count; i++) {
		if (entries->items[i].lease_ms > longest)
			longest = entries->items[i].lease_ms;
	}
	if (longest == AT_NO_LEASE)
		return INFINITY;
	at_file_read(term, sizeof(term), "%s" AT_SYSFS_DIR "/lease_seconds", root);
	return fmax(atof(term) - longest / 1e3, 0);
}

static bool shows_another_agent(const struct at_report *report, double lease_age)
{
	if (lease_age > AT_OVERDUE_SECONDS)
		return false;
	return report->state == AT_AGENT_ABSENT ||
	       (report->state == AT_AGENT_DEAD &&
		at_clock_seconds() - lease_age > report->written_at + AT_STALLED_SECONDS);
}

void at_report_fetch(struct at_report *report, const char *root, const struct at_entries *entries)
{
	char *path = at_format("%s" AT_REPORT_PATH, root);

	*report = (struct at_report){};
	for (int i = 0; i < MAX_ATTEMPTS && read_path(report, path) == -EAGAIN; i++)
		continue;
	free(path);
	if (shows_another_agent(report, at_lease_age(root, entries))) {
		at_report_free(report);
		report->state = AT_AGENT_RUNNING;
	}
	if (report->state != AT_AGENT_RUNNING)
		at_report_drop_workloads(report);
}

const char *at_agent_state_name(enum at_agent_state state)
{
	static const char *const names[] = {
		[AT_AGENT_ABSENT] = "absent",
		[AT_AGENT_RUNNING] = "running",
		[AT_AGENT_STALLED] = "stalled",
		[AT_AGENT_DEAD] = "dead",
	};

	return names[state];
}
