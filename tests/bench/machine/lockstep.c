// SPDX-License-Identifier: GPL-2.0
#include "lockstep.h"

#include <err.h>
#include <malloc.h>
#include <stdlib.h>

#include "model.h"
#include "qemu.h"

#define ROUND_NS 1000
#define ROUND_CYCLES (ROUND_NS * MODEL_GHZ)
/* Entering the guest is dear, so fewer cycles than this are saved for the next round. */
#define FEW_CYCLES 600
#define SPARE_INSTRUCTIONS 300 /* in QEMU's limit; see lockstep_poll() */
#define ACCEL_MEMBERS 32

struct cpu {
	struct qemu_cpu *qemu;
	int64_t credit; /* cycles that it may spend; a turn that overran leaves a debt */
	const uint16_t *countdown;
	bool idle;
};

struct turn turn;
uint64_t lockstep_instructions;

static struct cpu cpus[LOCKSTEP_MAX_CPUS];
static unsigned int nr_cpus;
static int64_t now_ns;
static __thread bool hide_timers __attribute__((tls_model("initial-exec")));

static int64_t guest_clock(void)
{
	return hide_timers ? 0 : now_ns;
}

/* QEMU takes the timers' clock and the TSC from its accelerator. */
static void replace_clocks(void)
{
	qemu_clock_fn **members = cpus_get_accel();
	int replaced = 0;

	now_ns = icount_get();
	for (int i = 0; i < ACCEL_MEMBERS && replaced < 2; i++) {
		if (members[i] == icount_get) {
			members[i] = guest_clock;
			replaced++;
		}
	}
	if (replaced < 2)
		errx(EXIT_FAILURE,
		     "the simulated machine needs -icount and -accel tcg,thread=single");
}

static void set_limit(const struct cpu *cpu, int64_t instructions)
{
	/* QEMU would lower it to end at the next timer, counted at its own speed. */
	hide_timers = true;
	icount_prepare_for_run(cpu->qemu, instructions);
	hide_timers = false;
}

static bool takes_on_limit(const struct cpu *cpu, const uint16_t *word, uint16_t limit)
{
	bool same;

	set_limit(cpu, limit);
	same = *word == limit;
	icount_process_data(cpu->qemu);
	return same;
}

/* The member of QEMU's CPU that counts the limit down is the last one that takes on its value. */
static void find_countdown(struct cpu *cpu)
{
	const uint16_t *const words = (uint16_t *)cpu->qemu;

	for (size_t i = 0; i < malloc_usable_size(cpu->qemu) / sizeof(*words); i++)
		if (takes_on_limit(cpu, &words[i], 1000) && takes_on_limit(cpu, &words[i], 2000))
			cpu->countdown = &words[i];
}

/* Runs @cpu until its credit is spent or something stops it, and charges it. */
static void run(struct cpu *cpu)
{
	const int64_t before = icount_get_raw();
	int64_t ran;
	int why;

	set_limit(cpu, cpu->credit * 100 / turn.percent + SPARE_INSTRUCTIONS);
	turn.stall_cycles = 0;
	turn.countdown_at_end = *turn.countdown * 100 - cpu->credit * 100 * 100 / turn.percent;
	why = tcg_cpu_exec(cpu->qemu);
	icount_process_data(cpu->qemu);

	ran = icount_get_raw() - before;
	lockstep_instructions += ran;
	cpu->credit -= ran * turn.percent / 100 + turn.stall_cycles ?: 1;
	cpu->idle = why == QEMU_EXIT_HLT || why == QEMU_EXIT_HALTED;
}

static void take_turn(unsigned int number)
{
	struct cpu *cpu = &cpus[number];

	current_cpu = cpu->qemu;
	if (!cpu_work_list_empty(cpu->qemu)) {
		bql_lock_impl(__FILE__, __LINE__);
		process_queued_cpu_work(cpu->qemu);
		bql_unlock();
	}
	if (cpu->idle)
		cpu->credit = -MODEL_IDLE_EXIT_CYCLES;
	cpu->idle = false;
	cpu->credit += ROUND_CYCLES;
	turn = (struct turn){ .serial = turn.serial + 1 ?: 1,
			      .core = number / 2,
			      .percent = cpus[number ^ 1].idle ? 100 : MODEL_SIBLING_PERCENT,
			      .countdown = cpu->countdown };
	while (cpu->credit > FEW_CYCLES && !cpu->idle && !turn.spinning)
		run(cpu);
	if (turn.spinning && cpu->credit > 0)
		cpu->credit = 0;
}

/* Whether any CPU ran. The clock moves a little at each, so that it never goes back between two. */
static bool run_round(int64_t began)
{
	bool busy = false;

	for (unsigned int number = 0; number < nr_cpus; number++) {
		if (cpus[number].idle && !cpu_has_work(cpus[number].qemu))
			continue;
		now_ns = began + ROUND_NS * number / nr_cpus;
		take_turn(number);
		busy = true;
	}
	return busy;
}

/* A work item of @first, so it holds QEMU's lock. It returns when QEMU wants to stop the CPUs. */
static void run_rounds(struct qemu_cpu *first, void *unused)
{
	(void)unused;
	replace_clocks();
	for (unsigned int number = 0; number < nr_cpus; number++)
		find_countdown(&cpus[number]);
	while (cpu_can_run(first)) {
		const int64_t began = now_ns;
		int64_t sleep_ns = 0;
		bool busy;

		qemu_clock_run_timers(QEMU_CLOCK_VIRTUAL);
		bql_unlock();
		busy = run_round(began);
		bql_lock_impl(__FILE__, __LINE__);
		current_cpu = first;
		if (!busy)
			sleep_ns = qemu_clock_deadline_ns_all(QEMU_CLOCK_VIRTUAL, QEMU_ALL_TIMERS);
		now_ns = began + (sleep_ns > ROUND_NS ? sleep_ns : ROUND_NS);
	}
}

void lockstep_start(void)
{
	if (nr_cpus)
		return;
	for (struct qemu_cpu *qemu; (qemu = qemu_get_cpu(nr_cpus)); nr_cpus++) {
		if (nr_cpus == LOCKSTEP_MAX_CPUS)
			errx(EXIT_FAILURE, "the simulated machine has at most %u CPUs", nr_cpus);
		cpus[nr_cpus] = (struct cpu){ .qemu = qemu };
	}
	async_run_on_cpu(cpus[0].qemu, run_rounds, NULL);
}
