// SPDX-License-Identifier: GPL-2.0
#include "writes.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/base/file.h"

static bool read_count(unsigned int *count)
{
	char text[16];

	if (at_file_read(text, sizeof(text), ENABLED_PATH "_writes") || !*text)
		return false;
	*count = strtoul(text, NULL, 10);
	return true;
}

/* inotify misses writes through another mount of sysfs, as from a container, so it comes second. */
int write_watch_open(struct write_watch *watch)
{
	void *shared = mmap(NULL, sizeof(*watch->expected), PROT_READ | PROT_WRITE,
			    MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	*watch = (struct write_watch){ at_must(shared == MAP_FAILED ? NULL : shared), -1 };
	if (read_count(watch->expected))
		return 0;
	watch->inotify_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
	if (watch->inotify_fd < 0 ||
	    inotify_add_watch(watch->inotify_fd, ENABLED_PATH, IN_MODIFY) < 0)
		return -errno;
	return 0;
}

void write_watch_close(const struct write_watch *watch)
{
	if (watch->inotify_fd >= 0)
		close(watch->inotify_fd);
	munmap(watch->expected, sizeof(*watch->expected));
}

/* It is counted first: if we are killed halfway, that must not look like another's write. */
int write_watch_set(const struct write_watch *watch, bool on, struct at_error *err)
{
	struct inotify_event event;
	int ret;

	++*watch->expected;
	ret = at_module_set_enabled(on, err);
	while (watch->inotify_fd >= 0 && read(watch->inotify_fd, &event, sizeof(event)) > 0)
		continue;
	return ret;
}

bool write_watch_saw_others(const struct write_watch *watch)
{
	struct pollfd events = { .fd = watch->inotify_fd, .events = POLLIN };
	unsigned int count;

	if (watch->inotify_fd >= 0)
		return poll(&events, 1, 0) > 0;
	return read_count(&count) && (int)(count - *watch->expected) > 0;
}
