// SPDX-License-Identifier: GPL-2.0
#include "stats.h"

#include <math.h>

/*
 * P(|T| < t), where t = sqrt(degrees) * tan(angle). For whole degrees of freedom the integral is a
 * finite series in the angle's cosine.
 */
static double central_mass(double angle, size_t degrees)
{
	const bool odd = degrees % 2;
	const double cosine = cos(angle);
	double term = odd ? cosine : 1, sum = 0;

	for (size_t power = odd; power + 2 <= degrees; power += 2) {
		sum += term;
		term *= cosine * cosine * (power + 1) / (power + 2);
	}
	sum *= sin(angle);
	return odd ? (angle + sum) / M_PI_2 : sum;
}

double student_t(double confidence, size_t degrees)
{
	double low = 0, high = M_PI_2;

	for (int i = 0; i < 50; i++) {
		const double middle = (low + high) / 2;

		if (central_mass(middle, degrees) < confidence)
			low = middle;
		else
			high = middle;
	}
	return sqrt(degrees) * tan(high);
}

static bool is_complete(const struct pair *pair)
{
	return isfinite(pair->off) && isfinite(pair->on);
}

size_t complete_pairs(const struct pair *pairs, size_t count)
{
	size_t complete = 0;

	for (size_t i = 0; i < count; i++)
		complete += is_complete(&pairs[i]);
	return complete;
}

/* Bonferroni's bound, which holds however the figures depend on one another. */
double confidence_each(double confidence, size_t count)
{
	return count ? 1 - (1 - confidence) / count : confidence;
}

static double standard_error(const struct pair *pairs, size_t count, const struct effect *effect)
{
	double squares = 0;

	for (size_t i = 0; i < count; i++)
		if (is_complete(&pairs[i]))
			squares += pow(pairs[i].on - pairs[i].off - effect->change, 2);
	return sqrt(squares / (effect->pairs - 1) / effect->pairs);
}

struct effect estimate_effect(const struct pair *pairs, size_t count, double confidence)
{
	struct effect effect = { .pairs = complete_pairs(pairs, count) };
	double margin;

	if (effect.pairs < 2) {
		effect.outcome = OUTCOME_UNAVAILABLE;
		effect.off = effect.on = effect.change = effect.low = effect.high = NAN;
		return effect;
	}
	for (size_t i = 0; i < count; i++) {
		if (is_complete(&pairs[i])) {
			effect.off += pairs[i].off;
			effect.on += pairs[i].on;
		}
	}
	effect.off /= effect.pairs;
	effect.on /= effect.pairs;
	effect.change = effect.on - effect.off;

	margin = student_t(confidence, effect.pairs - 1) * standard_error(pairs, count, &effect);
	effect.low = effect.change - margin;
	effect.high = effect.change + margin;
	if (effect.low > 0)
		effect.outcome = OUTCOME_HIGHER;
	else
		effect.outcome = effect.high < 0 ? OUTCOME_LOWER : OUTCOME_SAME;
	return effect;
}
