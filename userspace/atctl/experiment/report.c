// SPDX-License-Identifier: GPL-2.0
#include "report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "advice.h"
#include "lib/base/escape.h"

#define CONFIDENCE 0.95
#define SAME "no detectable difference"
#define UNAVAILABLE "unavailable"

static const struct {
	const char *key, *label;
	double scale; /* in text; JSON has shares from 0 to 1 */
} quantities[QUANTITIES] = {
	[QUANTITY_IPC] = { "ipc", "instructions/cycle", 1 },
	[QUANTITY_LLC_MPKI] = { "llc_mpki", "LLC misses/1k instr", 1 },
	[QUANTITY_BRANCH_MPKI] = { "branch_mpki", "branch misses/1k instr", 1 },
	[QUANTITY_MIGRATIONS] = { "migrations_per_second", "migrations/s", 1 },
	[QUANTITY_PRESSURE] = { "cpu_pressure", "CPU pressure, %", 100 },
	[QUANTITY_RESIDENCY] = { "residency", "residency, %", 100 },
};

static void put_number(struct json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, at_json_number(value));
}

static void put_text(struct json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, at_json_text(text));
}

static struct json_object *effect_json(const struct effect *effect, const char *trouble)
{
	static const char *const verdicts[] = {
		[OUTCOME_UNAVAILABLE] = UNAVAILABLE,
		[OUTCOME_SAME] = SAME,
		[OUTCOME_LOWER] = "lower",
		[OUTCOME_HIGHER] = "higher",
	};
	struct json_object *json = at_must(json_object_new_object());

	if (effect->outcome != OUTCOME_UNAVAILABLE)
		trouble = NULL;
	else if (!trouble)
		trouble = "measured in fewer than two rounds";
	put_text(json, "verdict", verdicts[effect->outcome]);
	put_text(json, "reason", trouble);
	put_number(json, "rounds", effect->pairs);
	put_number(json, "off", effect->off);
	put_number(json, "on", effect->on);
	put_number(json, "change", effect->change);
	put_number(json, "low", effect->low);
	put_number(json, "high", effect->high);
	return json;
}

/* A cgroup's intervals hold together, or six of them would show a false change one time in four. */
static struct json_object *workload_json(const struct workload *workload, size_t rounds,
					 const struct effect *metric)
{
	struct json_object *json = at_must(json_object_new_object());
	struct effect effects[QUANTITIES];
	size_t measured = 0;

	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		measured += complete_pairs(workload->rounds[quantity], rounds) >= 2;
	put_text(json, "cgroup", workload->path);
	for (int quantity = 0; quantity < QUANTITIES; quantity++) {
		effects[quantity] = estimate_effect(workload->rounds[quantity], rounds,
						    confidence_each(CONFIDENCE, measured));
		json_object_object_add(
			json, quantities[quantity].key,
			effect_json(&effects[quantity], workload_trouble(workload, quantity)));
	}
	json_object_object_add(json, "advice", advice_json(workload, effects, metric));
	return json;
}

static struct effect metric_effect(const struct experiment *experiment, enum metric_kind kind)
{
	struct pair *pairs = at_calloc(experiment->rounds_done, sizeof(*pairs));
	struct effect effect;

	metric_pairs(experiment->spans, 2 * experiment->rounds_done, kind, pairs);
	effect = estimate_effect(pairs, experiment->rounds_done, CONFIDENCE);
	free(pairs);
	return effect;
}

static struct json_object *cgroups_json(const struct experiment *experiment,
					const struct effect *metric)
{
	struct json_object *json = at_must(json_object_new_array());

	for (size_t i = 0; i < experiment->nr_workloads; i++)
		json_object_array_add(json, workload_json(&experiment->workloads[i],
							  experiment->rounds_done, metric));
	return json;
}

/* Nothing tells whose the metric is among several workloads, nor which way a gauge should go. */
static void add_results(struct json_object *json, const struct experiment *experiment)
{
	struct json_object *metric = NULL;
	bool decides = false;
	struct effect effect;

	if (experiment->metric) {
		const enum metric_kind kind =
			experiment->metric_kind ?:
				metric_guess_kind(experiment->spans, 2 * experiment->rounds_done);

		effect = metric_effect(experiment, kind);
		metric = effect_json(&effect, NULL);
		put_text(metric, "command", experiment->metric);
		put_text(metric, "kind", kind == METRIC_COUNTER ? "counter" : "gauge");
		decides = kind == METRIC_COUNTER && experiment->nr_workloads == 1;
	}
	json_object_object_add(json, "cgroups", cgroups_json(experiment, decides ? &effect : NULL));
	json_object_object_add(json, "metric", metric);
}

struct json_object *experiment_json(const struct experiment *experiment)
{
	struct json_object *json = at_must(json_object_new_object());

	put_number(json, "rounds", experiment->rounds_done);
	put_number(json, "rounds_planned", experiment->rounds);
	put_number(json, "period_seconds", experiment->period);
	put_number(json, "settle_seconds", experiment->settle);
	put_number(json, "seed", experiment->seed);
	put_number(json, "confidence", CONFIDENCE);
	add_results(json, experiment);
	return json;
}

static double number_of(struct json_object *object, const char *key)
{
	return json_object_get_double(json_object_object_get(object, key));
}

static const char *text_of(struct json_object *object, const char *key)
{
	return json_object_get_string(json_object_object_get(object, key));
}

/* Enough decimal places for three digits of the larger mean. */
static int places_for(double off, double on)
{
	const double size = fmax(fabs(off), fabs(on));

	return size > 0 ? fmax(0, fmin(9, 2 - floor(log10(size)))) : 0;
}

static void print_effect(FILE *out, const char *label, struct json_object *effect, double scale)
{
	const double off = number_of(effect, "off") * scale, on = number_of(effect, "on") * scale;
	const double change = number_of(effect, "change") * scale;
	const double margin = number_of(effect, "high") * scale - change;
	const char *verdict = text_of(effect, "verdict");
	const int places = places_for(off, on);
	char interval[64];

	if (!strcmp(verdict, UNAVAILABLE)) {
		fprintf(out, "  %-22s " UNAVAILABLE ": %s\n", label, text_of(effect, "reason"));
		return;
	}
	snprintf(interval, sizeof(interval), "%+.*f +/-%.*f", places, change, places, margin);
	fprintf(out, "  %-22s %6.*f %6.*f %15s  %s", label, places, off, places, on, interval,
		verdict);
	if (strcmp(verdict, SAME) && off > 0 && scale == 1)
		fprintf(out, " by %.1f%%", fabs(change) / off * 100);
	fputc('\n', out);
}

static void print_heading(FILE *out, const char *prefix, const char *name)
{
	fputc('\n', out);
	at_print_line(out, "%s%s", prefix, name);
	fprintf(out, "  %-22s %6s %6s %15s\n", "", "OFF", "ON", "CHANGE");
}

void experiment_print(FILE *out, struct json_object *report)
{
	struct json_object *cgroups = json_object_object_get(report, "cgroups");
	struct json_object *metric = json_object_object_get(report, "metric");

	fprintf(out, "Steering off and on over %g of %g rounds, with %g%% confidence intervals\n",
		number_of(report, "rounds"), number_of(report, "rounds_planned"), CONFIDENCE * 100);
	for (size_t i = 0; i < json_object_array_length(cgroups); i++) {
		struct json_object *cgroup = json_object_array_get_idx(cgroups, i);

		print_heading(out, "", text_of(cgroup, "cgroup"));
		for (int quantity = 0; quantity < QUANTITIES; quantity++)
			print_effect(out, quantities[quantity].label,
				     json_object_object_get(cgroup, quantities[quantity].key),
				     quantities[quantity].scale);
	}
	if (metric) {
		const bool counts = !strcmp(text_of(metric, "kind"), "counter");

		print_heading(out, "metric: ", text_of(metric, "command"));
		print_effect(out, counts ? "as a counter, rate/s" : "as a gauge", metric, 1);
	}
	advice_print(out, cgroups);
}
