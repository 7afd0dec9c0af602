// SPDX-License-Identifier: GPL-2.0
#include "value.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define DIGITS "0123456789"

int at_value_refuse(const struct at_value *value, const char *accepted)
{
	return at_fail(value->err, EINVAL, "%s cannot be '%.200s'; give %s", value->key,
		       value->text, accepted);
}

/* "1,000" could be one or a thousand, so it is neither. */
static bool parse_decimal(const char *text, double *number)
{
	const char *comma = strchr(text, ',');

	return !text[strspn(text, DIGITS ".,")] && (!comma || strlen(comma + 1) != 3) &&
	       at_text_decimal(text, number);
}

int at_value_count(const struct at_value *value, unsigned int min, unsigned int max,
		   unsigned int *count)
{
	const char *text = value->text;
	const unsigned long long number = strtoull(text, NULL, 10);

	if (!*text || text[strspn(text, DIGITS)] || number < min || number > max)
		return at_fail(value->err, EINVAL,
			       "%s cannot be '%.200s'; give a whole number from %u to %u",
			       value->key, text, min, max);
	*count = number;
	return 0;
}

int at_value_amount(const struct at_value *value, const char *unit, int max, double *amount)
{
	double number;

	if (!parse_decimal(value->text, &number) || number > max)
		return at_fail(value->err, EINVAL,
			       "%s cannot be '%.200s'; give a number of %s from 0 to %d",
			       value->key, value->text, unit, max);
	*amount = number;
	return 0;
}

int at_value_percent(const struct at_value *value, double *percent)
{
	double number;

	if (!parse_decimal(value->text, &number) || number <= 0 || number > 100)
		return at_value_refuse(value, "a number above 0 and at most 100, such as 99.5");
	*percent = number;
	return 0;
}

int at_value_switch(const struct at_value *value, bool *on)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(value->text, words[i])) {
			*on = i % 2;
			return 0;
		}
	}
	return at_value_refuse(value, "yes or no");
}

bool at_value_is_none(const struct at_value *value)
{
	return !*value->text || !strcasecmp(value->text, "none");
}
