// SPDX-License-Identifier: GPL-2.0
#include "feedback.h"

#include <math.h>
#include <stdio.h>

#include "agent/measure/outcome.h"
#include "lib/machine/mask.h"

#define MIN_RESIDENCY 0.5
/* Pressure is a fault from here on, if it is also this much above what it was without a mask. */
#define MAX_PRESSURE 0.4
#define PRESSURE_RISE 0.2
/* CPUs of which less than this share is idle are full. */
#define FULL 0.25

#define PERIODS_TO_ACT 3
#define MAX_REMEDIES 2
#define FIRST_RETRY_TICKS 60
#define LAST_RETRY_TICKS 3600
/* A mask that has needed nothing for so long starts with a clean sheet. */
#define FORGET_TICKS 900

/* Idle CPUs over the last period. */
struct room {
	double inside, outside; /* of the workload's mask, where it is allowed */
	int size; /* of that mask */
	bool full; /* all that it is allowed, taken together */
};

static struct room room_for(const struct at_workload_state *workload,
			    const struct at_machine *machine)
{
	hwloc_bitmap_t cpus = at_mask_dup(machine->topology->cpus);
	struct room room = { .size = hwloc_bitmap_weight(workload->mask) };
	double idle;

	hwloc_bitmap_andnot(cpus, cpus, machine->isolated);
	if (workload->limits.allowed)
		hwloc_bitmap_and(cpus, cpus, workload->limits.allowed);
	idle = at_cpu_load_idle(&machine->load, cpus);
	room.inside = at_cpu_load_idle(&machine->load, workload->mask);
	room.outside = idle - room.inside;
	room.full = idle < FULL * hwloc_bitmap_weight(cpus);
	hwloc_bitmap_free(cpus);
	return room;
}

/*
 * Where all CPUs are full, no other mask would do better. Waiting is the mask's fault only if the
 * mask is full while a CPU outside it is idle, and no quota could be the cause.
 */
static enum at_fault find_fault(const struct at_workload_state *workload, const struct room *room)
{
	const struct at_outcome *outcome = &workload->outcome;

	if (room->full)
		return AT_FAULT_NONE;
	if (outcome->residency < MIN_RESIDENCY)
		return AT_FAULT_RESIDENCY;
	if (outcome->pressure >= fmax(MAX_PRESSURE, outcome->stock_pressure + PRESSURE_RISE) &&
	    room->inside < FULL * room->size && room->outside >= 1 && workload->limits.quota == 0)
		return AT_FAULT_PRESSURE;
	return AT_FAULT_NONE;
}

static void describe_fault(char *text, size_t size, const struct at_outcome *outcome,
			   enum at_fault fault)
{
	if (fault == AT_FAULT_RESIDENCY)
		snprintf(text, size, "residency is %.2f", outcome->residency);
	else
		snprintf(text, size, "CPU pressure is %.2f, against %.2f without a mask",
			 outcome->pressure, outcome->stock_pressure);
}

static void drop_remedies(struct at_feedback *feedback)
{
	hwloc_bitmap_free(feedback->avoid);
	feedback->avoid = NULL;
	feedback->min_cpus = 0;
	feedback->remedies = 0;
}

/* More CPUs help only against its own bursts: not if others fill the mask, or threads are too few. */
static bool growth_can_help(const struct at_workload_state *workload, const struct room *room,
			    double members)
{
	const double own = members * workload->outcome.use * workload->outcome.residency;

	return room->size - room->inside - own <= room->size / 2.0 &&
	       members * (double)workload->limits.seen.count > room->size;
}

/* The members of a group are taken to be alike, and each asks for its part. */
static const char *remedy(struct at_workload_state *workload, const struct room *room)
{
	const double members = fmax(workload->group.size, 1);
	struct at_feedback *feedback = &workload->feedback;

	feedback->remedies++;
	if (growth_can_help(workload, room, members)) {
		feedback->min_cpus =
			(room->size + fmin(room->size, floor(room->outside))) / members;
		return "more CPUs";
	}
	feedback->avoid = feedback->avoid ?: at_mask_new();
	hwloc_bitmap_or(feedback->avoid, feedback->avoid, workload->mask);
	return "other CPUs";
}

static void withdraw(struct at_workload_state *workload, enum at_fault fault, const char *symptom,
		     const struct at_config *config)
{
	struct at_feedback *feedback = &workload->feedback;
	const double ticks = fmin(FIRST_RETRY_TICKS * exp2(feedback->failures), LAST_RETRY_TICKS);
	const double seconds = at_config_seconds(config, ticks);
	char why[AT_WHY_SIZE];

	drop_remedies(feedback);
	feedback->withdrawn = fault;
	feedback->retry_at = feedback->acted_at + seconds;
	feedback->withdrawals++;
	feedback->failures++;
	snprintf(why, sizeof(why), "withdrawn for %g s: %s, and other masks did not help", seconds,
		 symptom);
	at_workload_set_mask(workload, NULL, why);
}

static void act(struct at_workload_state *workload, enum at_fault fault, const struct room *room,
		const struct at_config *config)
{
	char symptom[64];

	describe_fault(symptom, sizeof(symptom), &workload->outcome, fault);
	if (workload->feedback.remedies == MAX_REMEDIES)
		withdraw(workload, fault, symptom, config);
	else
		at_workload_log(workload, "%s, so it asks for %s", symptom, remedy(workload, room));
}

/* Background work is meant to wait, and to run wherever the others leave a gap. */
static void judge(struct at_workload_state *workload, const struct at_machine *machine,
		  const struct at_config *config, double now)
{
	struct at_feedback *feedback = &workload->feedback;
	enum at_fault fault;
	struct room room;

	if (workload->outcome.use < AT_JUDGED_CPUS || workload->limits.background) {
		feedback->faults = 0;
		return;
	}
	if (isnan(workload->outcome.residency))
		return;
	room = room_for(workload, machine);
	fault = find_fault(workload, &room);
	feedback->faults = fault ? feedback->faults + 1 : 0;
	if (feedback->faults < PERIODS_TO_ACT)
		return;
	feedback->faults = 0;
	feedback->acted_at = now;
	act(workload, fault, &room, config);
}

void at_feedback_judge(struct at_workloads *workloads, const struct at_machine *machine,
		       const struct at_config *config)
{
	const double now = workloads->metering.clock();

	for (size_t i = 0; i < workloads->count; i++)
		judge(workloads->items[i], machine, config, now);
}

void at_feedback_expire(struct at_workloads *workloads, const struct at_config *config)
{
	const double forget = at_config_seconds(config, FORGET_TICKS);
	const double now = workloads->metering.clock();

	for (size_t i = 0; i < workloads->count; i++) {
		struct at_feedback *feedback = &workloads->items[i]->feedback;

		if (feedback->withdrawn && now >= feedback->retry_at) {
			feedback->withdrawn = AT_FAULT_NONE;
			feedback->acted_at = now;
		} else if (!feedback->withdrawn && now - feedback->acted_at >= forget) {
			drop_remedies(feedback);
			feedback->failures = 0;
		}
	}
}
