/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of value that settings have. An error quotes the value and says what is accepted. */
#ifndef AT_CONFIG_VALUE_H
#define AT_CONFIG_VALUE_H

#include <stdbool.h>

#include "lib/base/error.h"

struct at_value {
	const char *key;
	const char *text;
	struct at_error *err;
};

int at_value_refuse(const struct at_value *value, const char *accepted);

/* These leave the result alone on failure. */
int at_value_count(const struct at_value *value, unsigned int min, unsigned int max,
		   unsigned int *count);
int at_value_amount(const struct at_value *value, const char *unit, int max, double *amount);
int at_value_percent(const struct at_value *value, double *percent);
int at_value_switch(const struct at_value *value, bool *on);

/* Whether the value is empty or "none". */
bool at_value_is_none(const struct at_value *value);

#endif
