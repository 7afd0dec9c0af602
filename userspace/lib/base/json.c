// SPDX-License-Identifier: GPL-2.0
#include "json.h"

#include <math.h>
#include <stdlib.h>

#include "escape.h"

struct json_object *at_json_text(const char *text)
{
	struct json_object *string;
	char *valid;

	if (!text)
		return NULL;
	valid = at_escape_invalid(text);
	string = at_must(json_object_new_string(valid));
	free(valid);
	return string;
}

struct json_object *at_json_number(double value)
{
	char digits[32];

	if (!isfinite(value))
		return NULL;
	snprintf(digits, sizeof(digits), "%.12g", value);
	return at_must(json_object_new_double_s(value, digits));
}

static void print(FILE *out, struct json_object *value, int layout)
{
	const int flags = layout | JSON_C_TO_STRING_NOSLASHESCAPE;
	char *document = at_escape_json_controls(
		at_must((char *)json_object_to_json_string_ext(value, flags)));

	fprintf(out, "%s\n", document);
	free(document);
	json_object_put(value);
}

void at_json_print(FILE *out, struct json_object *value)
{
	print(out, value, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED);
}

void at_json_print_line(FILE *out, struct json_object *value)
{
	print(out, value, JSON_C_TO_STRING_PLAIN);
}
