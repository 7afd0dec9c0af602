/* SPDX-License-Identifier: GPL-2.0 */
/* Settings, in the form that is read. */
#ifndef AT_CONFIG_PRINT_H
#define AT_CONFIG_PRINT_H

#include <stdio.h>

#include "config.h"

void at_config_print(FILE *out, const struct at_config *config);

/* All but [agent]. */
void at_config_print_sections(FILE *out, const struct at_config *config);

/* The "key = value" lines of @rule. */
void at_rule_print(FILE *out, const struct at_rule *rule);

#endif
