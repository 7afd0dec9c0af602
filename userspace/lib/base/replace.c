// SPDX-License-Identifier: GPL-2.0
#include "replace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int refuse(const struct at_replacement *replacement, int code, struct at_error *err)
{
	return at_fail(err, code, "cannot write %s to '%s': %s", replacement->what,
		       replacement->path,
		       code == EINVAL ? "it is not a plain file" : strerror(code));
}

int at_replacement_open(struct at_replacement *replacement, const char *path, const char *what,
			struct at_error *err)
{
	struct stat st;
	int fd;

	*replacement = (struct at_replacement){ .path = path, .what = what };
	/* Renaming over /dev/null or the link /dev/stdout would break the host. */
	if (!lstat(path, &st) && !S_ISREG(st.st_mode))
		return refuse(replacement, EINVAL, err);
	replacement->temporary = at_format("%s.XXXXXX", path);
	fd = mkostemp(replacement->temporary, O_CLOEXEC);
	if (fd < 0) {
		const int ret = refuse(replacement, errno, err);

		free(replacement->temporary);
		replacement->temporary = NULL;
		return ret;
	}
	replacement->file = at_must(fdopen(fd, "w"));
	return 0;
}

int at_replacement_commit(struct at_replacement *replacement, struct at_error *err)
{
	FILE *file = replacement->file;

	if (fflush(file) || ferror(file) || fchmod(fileno(file), 0644) ||
	    rename(replacement->temporary, replacement->path))
		return refuse(replacement, errno, err);
	free(replacement->temporary);
	replacement->temporary = NULL;
	return 0;
}

void at_replacement_close(struct at_replacement *replacement)
{
	if (replacement->file)
		fclose(replacement->file);
	if (replacement->temporary)
		unlink(replacement->temporary);
	free(replacement->temporary);
	*replacement = (struct at_replacement){};
}
