/* SPDX-License-Identifier: GPL-2.0 */
/* What every JSON report needs on top of json-c. A NULL object is JSON's null. */
#ifndef AT_JSON_H
#define AT_JSON_H

#include <json-c/json.h>
#include <stdio.h>

/* A string that is valid UTF-8 whatever @text holds; null for a NULL @text. */
struct json_object *at_json_text(const char *text);

/* A number of at most 12 significant digits (3.2, not 3.2000000000000002); null if not finite. */
struct json_object *at_json_number(double value);

/* Write @value and a newline, and release @value: indented, or on one line for a stream. */
void at_json_print(FILE *out, struct json_object *value);
void at_json_print_line(FILE *out, struct json_object *value);

#endif
