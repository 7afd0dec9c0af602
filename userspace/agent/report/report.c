// SPDX-License-Identifier: GPL-2.0
#include "report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/escape.h"

enum type {
	TEXT,
	COUNT,
	NUMBER
};

struct field {
	const char *key;
	enum type type;
	size_t offset;
};

/* Versions of clang-format disagree on these. */
/* clang-format off */
#define TYPE_OF(member) _Generic(member, char * : TEXT, uint64_t : COUNT, double : NUMBER)
#define FIELD(record, key) \
	{ #key, TYPE_OF(((struct record *)NULL)->key), offsetof(struct record, key) }
/* clang-format on */
#define AGENT(key) FIELD(at_report, key)
#define WORKLOAD(key) FIELD(at_workload_report, key)

static const struct field agent_fields[] = {
	AGENT(version),	       AGENT(config),
	AGENT(config_error),   AGENT(written_at),
	AGENT(last_good_tick), AGENT(demand),
	AGENT(capacity),       AGENT(mask_changes),
	AGENT(errors),	       {},
};

static const struct field workload_fields[] = {
	WORKLOAD(id),	       WORKLOAD(path),	      WORKLOAD(cpus),
	WORKLOAD(why),	       WORKLOAD(demand),      WORKLOAD(allowed),
	WORKLOAD(exclusive),   WORKLOAD(memory_node), WORKLOAD(quota),
	WORKLOAD(threads),     WORKLOAD(class),	      WORKLOAD(group),
	WORKLOAD(group_cause), WORKLOAD(partner),     WORKLOAD(wakeups),
	WORKLOAD(withdrawn),   WORKLOAD(retry_at),    {},
};

struct at_workload_report *at_report_add(struct at_report *report)
{
	report->workloads = at_grow(report->workloads, report->count, sizeof(*report->workloads));
	report->workloads[report->count] = (struct at_workload_report){};
	return &report->workloads[report->count++];
}

static int compare_id(const void *key, const void *member)
{
	const uint64_t id = *(const uint64_t *)key;
	const struct at_workload_report *workload = member;

	return (id > workload->id) - (id < workload->id);
}

const struct at_workload_report *at_report_find(const struct at_report *report, uint64_t id)
{
	if (!report->count)
		return NULL;
	return bsearch(&id, report->workloads, report->count, sizeof(*report->workloads),
		       compare_id);
}

static void free_fields(void *record, const struct field *field)
{
	for (; field->key; field++) {
		if (field->type == TEXT)
			free(*(char **)((char *)record + field->offset));
	}
}

void at_report_drop_workloads(struct at_report *report)
{
	for (size_t i = 0; i < report->count; i++)
		free_fields(&report->workloads[i], workload_fields);
	free(report->workloads);
	report->workloads = NULL;
	report->count = 0;
}

void at_report_free(struct at_report *report)
{
	at_report_drop_workloads(report);
	free_fields(report, agent_fields);
	*report = (struct at_report){};
}

static void write_text(FILE *out, const char *key, const char *text)
{
	char *escaped = at_escape(text);

	fprintf(out, "\t%s=%s", key, escaped);
	free(escaped);
}

static void write_line(FILE *out, const char *kind, const void *record, const struct field *field)
{
	fputs(kind, out);
	for (; field->key; field++) {
		const void *value = (const char *)record + field->offset;

		if (field->type == TEXT && *(char *const *)value)
			write_text(out, field->key, *(char *const *)value);
		else if (field->type == COUNT && *(const uint64_t *)value)
			fprintf(out, "\t%s=%" PRIu64, field->key, *(const uint64_t *)value);
		else if (field->type == NUMBER && *(const double *)value)
			fprintf(out, "\t%s=%.3f", field->key, *(const double *)value);
	}
	fputc('\n', out);
}

void at_report_write(FILE *out, const struct at_report *report)
{
	write_line(out, "agent", report, agent_fields);
	for (size_t i = 0; i < report->count; i++)
		write_line(out, "workload", &report->workloads[i], workload_fields);
}

static void parse_field(char *text, void *record, const struct field *field)
{
	const char *key = strsep(&text, "=");
	void *value;

	while (field->key && strcmp(field->key, key))
		field++;
	if (!field->key || !text)
		return;
	value = (char *)record + field->offset;
	if (field->type == COUNT)
		*(uint64_t *)value = strtoull(text, NULL, 10);
	else if (field->type == NUMBER)
		*(double *)value = strtod(text, NULL);
	else if (!*(char **)value)
		*(char **)value = at_unescape(text);
}

static void parse_fields(char *line, void *record, const struct field *fields)
{
	for (char *text; (text = strsep(&line, "\t\n"));)
		parse_field(text, record, fields);
}

static void parse_workload(char *line, struct at_report *report)
{
	struct at_workload_report workload = {};

	parse_fields(line, &workload, workload_fields);
	if (workload.path && workload.why && !workload.group == !workload.group_cause)
		*at_report_add(report) = workload;
	else
		free_fields(&workload, workload_fields);
}

void at_report_parse(FILE *in, struct at_report *report)
{
	char *line = NULL;
	size_t size = 0;

	while (getline(&line, &size, in) > 0) {
		char *rest = line;
		const char *kind = strsep(&rest, "\t");

		if (!strcmp(kind, "agent"))
			parse_fields(rest, report, agent_fields);
		else if (!strcmp(kind, "workload"))
			parse_workload(rest, report);
	}
	free(line);
}
