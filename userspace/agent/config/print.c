// SPDX-License-Identifier: GPL-2.0
#include "print.h"

#include <stdlib.h>

#include "keys.h"
#include "lib/base/escape.h"
#include "lib/machine/mask.h"

void at_rule_print(FILE *out, const struct at_rule *rule)
{
	const struct at_hints *hints = &rule->hints;

	for (size_t i = 0; i < rule->patterns.count; i++)
		at_print_line(out, "match = %s", rule->patterns.items[i]);
	if (hints->steer != AT_STEER_UNSET)
		fprintf(out, "steer = %s\n", hints->steer == AT_STEER_YES ? "yes" : "no");
	if (rule->cpus)
		at_print_line(out, "cpus = %s", rule->cpus_text);
	if (hints->min_cpus >= 0)
		fprintf(out, "min-cpus = %g\n", hints->min_cpus);
	if (hints->percentile >= 0)
		fprintf(out, "percentile = %g\n", hints->percentile);
	if (hints->wait_us >= 0)
		fprintf(out, "wait-us = %d\n", hints->wait_us);
	if (hints->group != AT_GROUP_HINT_UNSET)
		fprintf(out, "group = %s\n", at_group_hint_name(hints));
	if (hints->cache != AT_CACHE_HINT_UNSET)
		fprintf(out, "cache = %s\n", at_cache_hint_names[hints->cache]);
}

static void print_module(FILE *out, const struct at_tunables *module)
{
	const char *header = "\n[module]\n";

	for (int i = 0; i < AT_NR_TUNABLES; i++) {
		if (!module->given[i])
			continue;
		fprintf(out, "%s%s = ", header, at_module_keys[i].name);
		if (i == AT_TUNABLE_ENABLED)
			fputs(module->values[i] ? "yes\n" : "no\n", out);
		else
			fprintf(out, "%u\n", module->values[i]);
		header = "";
	}
}

void at_config_print_sections(FILE *out, const struct at_config *config)
{
	print_module(out, &config->module);
	for (size_t i = 0; i < config->rules.count; i++) {
		fputs("\n[workload]\n", out);
		at_rule_print(out, &config->rules.items[i]);
	}
}

void at_config_print(FILE *out, const struct at_config *config)
{
	const char *listen = config->metrics_listen.text;
	char *reserved = at_mask_format(config->reserved);

	fprintf(out, "[agent]\nalgorithm = %s\n", at_algorithm_name(config->algorithm));
	fprintf(out, "window-samples = %u\n", config->window_samples);
	fprintf(out, "percentile = %g\n", config->percentile);
	fprintf(out, "warmup-samples = %u\n", config->warmup_samples);
	fprintf(out, "interval-ms = %u\n", config->interval_ms);
	fprintf(out, "shrink-delay = %g\n", at_config_shrink_delay(config));
	fprintf(out, "reserved-cpus = %s\n", *reserved ? reserved : "none");
	at_print_line(out, "metrics-file = %s", config->metrics_file ?: "\"\"");
	fprintf(out, "metrics-listen = %s\n", *listen ? listen : "none");
	at_config_print_sections(out, config);
	free(reserved);
}
