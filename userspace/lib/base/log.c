// SPDX-License-Identifier: GPL-2.0
#include "log.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "escape.h"

/* The variable alone proves nothing: a child inherits it even when its output is redirected. */
static bool logs_to_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char ours[64];

	if (!stream || fstat(STDERR_FILENO, &status))
		return false;
	snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
	return !strcmp(stream, ours);
}

static const char *label(int priority)
{
	if (priority == LOG_ERR)
		return "affinity-tailord: ";
	return priority == LOG_WARNING ? "warning: " : "";
}

void at_log(int priority, const char *fmt, ...)
{
	va_list args;
	char *text;

	va_start(args, fmt);
	text = at_vformat(fmt, args);
	va_end(args);

	if (logs_to_journal())
		at_print_line(stderr, "<%d>%s", priority, text);
	else
		at_print_line(stderr, "%s%s", label(priority), text);
	free(text);
}

void at_trouble_raise(struct at_trouble *trouble, const char *fmt, ...)
{
	struct at_error now;
	va_list args;

	va_start(args, fmt);
	vsnprintf(now.message, sizeof(now.message), fmt, args);
	va_end(args);

	if (strcmp(now.message, trouble->last.message))
		at_log(LOG_WARNING, "%s", now.message);
	trouble->last = now;
}

bool at_trouble_is_raised(const struct at_trouble *trouble)
{
	return trouble->last.message[0];
}

bool at_trouble_clear(struct at_trouble *trouble)
{
	const bool raised = at_trouble_is_raised(trouble);

	trouble->last.message[0] = '\0';
	return raised;
}
