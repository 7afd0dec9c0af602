// SPDX-License-Identifier: GPL-2.0
#include "check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/kernel/sysfs.h"

void host_init(struct host *host, const char *root)
{
	*host = (struct host){ .root = root };
	at_file_read(host->release, sizeof(host->release), "%s/proc/sys/kernel/osrelease", root);
	host->loaded = host_has(host, AT_SYSFS_MODULE_DIR);
}

enum verdict found(struct finding *finding, enum verdict verdict, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(finding->detail, sizeof(finding->detail), fmt, args);
	va_end(args);
	return verdict;
}

void advise(struct finding *finding, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(finding->remedy, sizeof(finding->remedy), fmt, args);
	va_end(args);
}

struct finding *add_finding(struct findings *findings, enum verdict verdict, const char *fmt, ...)
{
	struct finding *finding;
	va_list args;

	findings->items = at_grow(findings->items, findings->count, sizeof(*findings->items));
	finding = &findings->items[findings->count++];
	*finding = (struct finding){ .verdict = verdict };
	va_start(args, fmt);
	vsnprintf(finding->detail, sizeof(finding->detail), fmt, args);
	va_end(args);
	return finding;
}

void list_append(char *list, size_t size, const char *item)
{
	const size_t used = strlen(list);

	snprintf(list + used, size - used, "%s%s", used ? ", " : "", item);
}

static AT_PRINTF(2, 0) char *locate(const struct host *host, const char *fmt, va_list args)
{
	char *path = at_vformat(fmt, args);
	char *full = at_format("%s%s", host->root, path);

	free(path);
	return full;
}

bool host_has(const struct host *host, const char *fmt, ...)
{
	va_list args;
	bool exists;
	char *path;

	va_start(args, fmt);
	path = locate(host, fmt, args);
	va_end(args);
	exists = !access(path, F_OK);
	free(path);
	return exists;
}

/* Files in /proc and /sys do not tell their size. */
static char *read_to_end(FILE *file, size_t *size)
{
	char *contents, chunk[BUFSIZ];
	FILE *copy = at_must(open_memstream(&contents, size));
	size_t length;

	while ((length = fread(chunk, 1, sizeof(chunk), file)))
		fwrite(chunk, 1, length, copy);
	fclose(copy);
	return contents;
}

char *host_read(const struct host *host, size_t *size, const char *fmt, ...)
{
	char *path, *contents;
	va_list args;
	FILE *file;

	va_start(args, fmt);
	path = locate(host, fmt, args);
	va_end(args);
	file = fopen(path, "re");
	free(path);
	*size = 0;
	if (!file)
		return NULL;
	contents = read_to_end(file, size);
	fclose(file);
	return contents;
}

bool module_at_hand(const struct host *host)
{
	size_t size;
	char *index = host_read(host, &size, "/lib/modules/%s/modules.dep", host->release);
	const bool installed = index && strstr(index, "/" AT_MODULE_NAME ".ko");

	free(index);
	return installed || host->loaded;
}
