// SPDX-License-Identifier: GPL-2.0
#include "persisted.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "file.h"
#include "lib/base/replace.h"
#include "print.h"
#include "sources.h"

#define HEADER "# atctl --persist rewrites this file. Keep your own lines in another.\n"
/* Anybody can lock a directory, so the wait has an end. */
#define LOCK_ATTEMPTS 500
#define LOCK_PAUSE_USEC 20000

static int lock(int fd)
{
	for (int i = 0; i < LOCK_ATTEMPTS; i++) {
		if (!flock(fd, LOCK_EX | LOCK_NB))
			return 0;
		usleep(LOCK_PAUSE_USEC);
	}
	return -EBUSY;
}

/* Returns a descriptor, or a negative errno. The agent's user must be able to read there. */
static int open_directory(const char *path, struct at_error *err)
{
	char *directory = at_format("%s.d", path);
	int fd = -1, ret;

	if (mkdir(directory, 0755) ? errno == EEXIST : !chmod(directory, 0755))
		fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	ret = fd < 0 ? -errno : lock(fd);
	if (ret)
		at_error_set(err, "cannot save to %s: %s%s", directory, strerror(-ret),
			     ret == -EACCES ? "; run this as root" : "");
	if (ret && fd >= 0)
		close(fd);
	free(directory);
	return ret ?: fd;
}

static char *print(const struct at_config *config)
{
	size_t size;
	char *text;
	FILE *out = at_must(open_memstream(&text, &size));

	fputs(HEADER, out);
	at_config_print_sections(out, config);
	fclose(out);
	return text;
}

static size_t count_settings(const char *text)
{
	size_t count = 0;

	for (; *text; text += strcspn(text, "\n")) {
		text += strspn(text, " \t\n");
		count += *text && !strchr("#;[", *text);
	}
	return count;
}

static int read_old(struct at_config *config, const char *file, struct at_error *err)
{
	char *text, *kept;
	int ret = at_text_read(file, AT_CONFIG_LIMIT, &text, err);

	if (ret)
		return ret == -ENOENT ? 0 : ret;
	ret = at_config_parse(config, file, text, NULL, err);
	kept = print(config);
	if (!ret && count_settings(kept) < count_settings(text))
		ret = at_fail(err, EINVAL,
			      "%s has settings that would be lost; move [agent] to another file",
			      file);
	free(kept);
	free(text);
	return ret;
}

static int check_readable(const char *file, const char *text, struct at_error *err)
{
	struct at_config config;
	int ret;

	at_config_init(&config);
	ret = at_config_parse(&config, file, text, NULL, err);
	at_config_free(&config);
	return ret;
}

static int write_new(const char *file, const char *text, bool commit, struct at_error *err)
{
	struct at_replacement replacement;
	int ret = at_replacement_open(&replacement, file, "the setting", err);

	if (ret)
		return ret;
	if (fputs(text, replacement.file) < 0 || fflush(replacement.file) ||
	    fsync(fileno(replacement.file)))
		ret = at_fail(err, errno, "cannot save to %s: %s", file, strerror(errno));
	else if (commit)
		ret = at_replacement_commit(&replacement, err);
	at_replacement_close(&replacement);
	return ret;
}

static int rewrite(const char *file, at_edit_fn edit, void *data, bool commit, struct at_error *err)
{
	struct at_config config;
	char *text = NULL;
	int ret;

	at_config_init(&config);
	ret = read_old(&config, file, err) ?: edit(&config, data, err);
	if (!ret) {
		text = print(&config);
		ret = check_readable(file, text, err) ?: write_new(file, text, commit, err);
	}
	free(text);
	at_config_free(&config);
	return ret;
}

int at_persisted_edit(const char *path, at_edit_fn edit, void *data, bool commit,
		      struct at_error *err)
{
	const int fd = open_directory(path, err);
	char *file;
	int ret;

	if (fd < 0)
		return fd;
	file = at_sources_persisted(path);
	ret = rewrite(file, edit, data, commit, err);
	fsync(fd);
	close(fd);
	free(file);
	return ret;
}
