// SPDX-License-Identifier: GPL-2.0
#include "advice.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agent/config/pattern.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"

/* A change may be certain and yet too small to act on. */
#define LEAST_SHARE 0.01
#define LEAST_PRESSURE 0.001

#define GAINED "gained"
#define LOST "lost"
#define MIXED "mixed"

/* Migrations and residency are only the means, so they decide nothing. */
static const struct sign {
	enum quantity quantity;
	enum outcome good;
	double least;
	const char *better, *worse;
} signs[] = {
	{ QUANTITY_IPC, OUTCOME_HIGHER, 0, "more instructions per cycle", "fewer instructions per cycle" },
	{ QUANTITY_LLC_MPKI, OUTCOME_LOWER, 0, "fewer LLC misses", "more LLC misses" },
	{ QUANTITY_PRESSURE, OUTCOME_LOWER, LEAST_PRESSURE, "less CPU pressure", "more CPU pressure" },
}, metric_sign = { QUANTITIES, OUTCOME_HIGHER, 0, "a higher rate of the metric", "a lower rate of the metric" };

struct evidence {
	struct json_object *better, *worse;
	bool measured;
};

/* Returns 1 for a change for the better, -1 for the worse, and 0 for none. */
static int weigh(struct evidence *evidence, const struct sign *sign, const struct effect *effect)
{
	const bool good = effect->outcome == sign->good;

	evidence->measured |= effect->outcome != OUTCOME_UNAVAILABLE;
	if (effect->outcome == OUTCOME_UNAVAILABLE || effect->outcome == OUTCOME_SAME ||
	    fabs(effect->change) < fmax(sign->least, LEAST_SHARE * effect->off))
		return 0;
	json_object_array_add(good ? evidence->better : evidence->worse,
			      at_json_text(good ? sign->better : sign->worse));
	return good ? 1 : -1;
}

/* The user's own metric has the last word. */
static const char *judge(struct evidence *evidence, const struct effect effects[QUANTITIES],
			 const struct effect *metric)
{
	const int decided = metric ? weigh(evidence, &metric_sign, metric) : 0;
	bool better, worse;

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
		weigh(evidence, &signs[i], &effects[signs[i].quantity]);
	if (decided)
		return decided > 0 ? GAINED : LOST;
	better = json_object_array_length(evidence->better);
	worse = json_object_array_length(evidence->worse);
	if (better || worse)
		return !worse ? GAINED : better ? MIXED : LOST;
	return evidence->measured ? "no detectable difference" : "unavailable";
}

/* A pod's name outlasts its path. What cannot be printed or typed is left to a wildcard. */
static char *pattern_for(const char *path)
{
	char *alias = at_alias_find(path), *pattern = at_pattern_quote(alias ?: path);
	char *printable = at_escape(pattern);

	if (strcmp(printable, pattern))
		for (char *c = pattern; *c; c++)
			*c = isascii(*c) && isprint(*c) && *c != '\\' ? *c : '?';
	free(printable);
	free(alias);
	return pattern;
}

static char *shell_word(const char *text)
{
	char *word = at_calloc(strlen(text) + 1, strlen("'\\''")), *end = word;

	*end++ = '\'';
	for (; *text; text++)
		end = *text == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, text, 1);
	*end = '\'';
	return word;
}

/* No hint takes away a mask that the operator has set. */
static void add_remedy(struct json_object *json, const struct workload *workload, bool lost)
{
	char *pattern = pattern_for(workload->path), *word = shell_word(workload->path);
	char *lines = at_format("[workload]\nmatch = %s\nsteer = no\n", pattern);
	char *command = at_format("atctl clear --persist %s", word);

	json_object_object_add(json, "configuration", at_json_text(lost ? lines : NULL));
	json_object_object_add(json, "command",
			       at_json_text(lost && workload->operators ? command : NULL));
	free(command);
	free(lines);
	free(word);
	free(pattern);
}

struct json_object *advice_json(const struct workload *workload,
				const struct effect effects[QUANTITIES],
				const struct effect *metric)
{
	struct json_object *json = at_must(json_object_new_object());
	struct evidence evidence = { at_must(json_object_new_array()),
				     at_must(json_object_new_array()), false };
	const char *verdict = judge(&evidence, effects, metric);

	json_object_object_add(json, "verdict", at_json_text(verdict));
	json_object_object_add(json, "better", evidence.better);
	json_object_object_add(json, "worse", evidence.worse);
	add_remedy(json, workload, !strcmp(verdict, LOST));
	return json;
}

static struct json_object *advice_part(struct json_object *cgroups, size_t index, const char *key)
{
	struct json_object *cgroup = json_object_array_get_idx(cgroups, index);

	return json_object_object_get(json_object_object_get(cgroup, "advice"), key);
}

static void print_reasons(FILE *out, struct json_object *cgroups, size_t index)
{
	static const char *const keys[] = { "better", "worse" };

	for (size_t key = 0; key < ARRAY_SIZE(keys); key++) {
		struct json_object *list = advice_part(cgroups, index, keys[key]);

		for (size_t i = 0; i < json_object_array_length(list); i++)
			fprintf(out, "            %s\n",
				json_object_get_string(json_object_array_get_idx(list, i)));
	}
}

/* Returns how many have that verdict. */
static size_t print_those(FILE *out, struct json_object *cgroups, const char *verdict)
{
	size_t count = 0;

	for (size_t i = 0; i < json_object_array_length(cgroups); i++) {
		struct json_object *name =
			json_object_object_get(json_object_array_get_idx(cgroups, i), "cgroup");

		if (strcmp(json_object_get_string(advice_part(cgroups, i, "verdict")), verdict))
			continue;
		at_print_line(out, "  %-7s %s", verdict, json_object_get_string(name));
		print_reasons(out, cgroups, i);
		count++;
	}
	return count;
}

static void print_remedies(FILE *out, struct json_object *cgroups)
{
	fputs("\nTo leave those that lost to the stock scheduler, add this to the agent's\n"
	      "configuration and reload it:\n",
	      out);
	for (size_t i = 0; i < json_object_array_length(cgroups); i++) {
		const char *lines =
			json_object_get_string(advice_part(cgroups, i, "configuration"));
		const char *command = json_object_get_string(advice_part(cgroups, i, "command"));

		if (lines)
			fprintf(out, "\n%s", lines);
		if (command)
			at_print_line(out, "# Its mask is the operator's, so also run: %s",
				      command);
	}
}

void advice_print(FILE *out, struct json_object *cgroups)
{
	size_t others = json_object_array_length(cgroups), lost;

	fputs("\nAdvice\n", out);
	others -= print_those(out, cgroups, GAINED);
	others -= print_those(out, cgroups, MIXED);
	lost = print_those(out, cgroups, LOST);
	others -= lost;
	if (others)
		fprintf(out,
			"  %zu workload%s showed no gain or loss; more rounds would show smaller ones\n",
			others, others == 1 ? "" : "s");
	if (lost)
		print_remedies(out, cgroups);
	else
		fputs("  None lost, so there is nothing to change.\n", out);
}
