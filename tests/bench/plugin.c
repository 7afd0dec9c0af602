// SPDX-License-Identifier: GPL-2.0
/*
 * A QEMU plugin for single-threaded TCG. It feeds the guest's loads and stores to the cache model,
 * and makes the emulated CPUs take short turns. Left alone, one CPU runs until a timer fires, and
 * has its die's cache to itself all that while.
 *
 * -plugin FILE,out=PATH,cpus=N,threads=PER-CORE,cores=PER-DIE,l2=KIB,l3=KIB,turn=INSTRUCTIONS
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cache.h"
#include "command.h"

#define MAX_CPUS 256

int qemu_plugin_version = QEMU_PLUGIN_API_VERSION;

static struct cache *cache;
static FILE *out;
static unsigned long threads_per_core, turn_length;

static bool feeding;
static uint64_t instructions, turn_end;
static struct qemu_cpu *turn_cpu, *cpus[MAX_CPUS];
static unsigned int turn_core;

/* The last access of this turn. Repeating it changes nothing, and is common enough to skip. */
static uint64_t last_line;
static bool last_stored;

static unsigned int number_of(const struct qemu_cpu *cpu)
{
	for (unsigned int number = 0; number < MAX_CPUS; number++) {
		if (!cpus[number])
			cpus[number] = qemu_get_cpu(number);
		if (cpus[number] == cpu)
			return number;
	}
	abort();
}

static void on_block(unsigned int cpu, void *length)
{
	(void)cpu;
	if (current_cpu != turn_cpu) {
		turn_cpu = current_cpu;
		turn_core = number_of(turn_cpu) / threads_per_core;
		turn_end = instructions + turn_length;
		last_line = UINT64_MAX;
	}
	instructions += (uintptr_t)length;
	if (instructions >= turn_end) {
		turn_end = instructions + turn_length;
		cpu_exit(turn_cpu);
	}
}

static void on_memory(unsigned int cpu, uint32_t access, uint64_t address, void *data)
{
	const struct qemu_hwaddr *hwaddr;
	bool store;

	(void)cpu;
	(void)data;
	if (!feeding)
		return;
	store = qemu_plugin_mem_is_store(access);
	if (address / CACHE_LINE == last_line && (last_stored || !store))
		return;
	last_line = address / CACHE_LINE;
	last_stored = store;

	hwaddr = qemu_plugin_get_hwaddr(access, address);
	if (hwaddr && !qemu_plugin_hwaddr_is_io(hwaddr))
		cache_access(cache, turn_core, qemu_plugin_hwaddr_phys_addr(hwaddr), store);
}

static void on_command(unsigned int cpu, void *command)
{
	static uint64_t began;
	const struct cache_counts counts = cache_take_counts(cache);

	(void)cpu;
	switch ((uintptr_t)command) {
	case MODEL_WARM:
		cache_empty(cache);
		last_line = UINT64_MAX;
		feeding = true;
		break;
	case MODEL_BEGIN:
		began = instructions;
		break;
	case MODEL_END:
		feeding = false;
		fprintf(out,
			"{\"instructions\": %" PRIu64 ", \"llc_references\": %" PRIu64
			", \"llc_misses\": %" PRIu64 "}\n",
			instructions - began, counts.llc_references, counts.llc_misses);
		fflush(out);
		break;
	}
}

static void on_translate(uint64_t plugin, struct qemu_block *block)
{
	const size_t length = qemu_plugin_tb_n_insns(block);

	(void)plugin;
	qemu_plugin_register_vcpu_tb_exec_cb(block, on_block, QEMU_CB_NO_REGS, as_data(length));
	for (size_t i = 0; i < length; i++) {
		struct qemu_insn *insn = qemu_plugin_tb_get_insn(block, i);
		const uint32_t command = command_of(insn);

		if (command)
			qemu_plugin_register_vcpu_insn_exec_cb(insn, on_command, QEMU_CB_NO_REGS,
							       as_data(command));
		qemu_plugin_register_vcpu_mem_cb(insn, on_memory, QEMU_CB_NO_REGS, QEMU_MEM_RW,
						 NULL);
	}
}

/* What follows @prefix in one of the arguments, or "". */
static const char *argument(int argc, char **argv, const char *prefix)
{
	for (int i = 0; i < argc; i++)
		if (!strncmp(argv[i], prefix, strlen(prefix)))
			return argv[i] + strlen(prefix);
	return "";
}

static unsigned long number(int argc, char **argv, const char *prefix)
{
	return strtoul(argument(argc, argv, prefix), NULL, 10);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
	struct cache_shape shape = {
		.cores_per_die = number(argc, argv, "cores="),
		.l2_bytes = number(argc, argv, "l2=") * 1024,
		.l3_bytes = number(argc, argv, "l3=") * 1024,
	};

	(void)info;
	threads_per_core = number(argc, argv, "threads=");
	turn_length = number(argc, argv, "turn=");
	if (threads_per_core)
		shape.cores = number(argc, argv, "cpus=") / threads_per_core;
	cache = cache_new(&shape);
	if (!cache || !turn_length) {
		fprintf(stderr,
			"cache plugin: give cpus=, threads=, cores=, turn=, and l2= and l3= as powers of two, for up to %d cores\n",
			CACHE_MAX_CORES);
		return -1;
	}
	out = fopen(argument(argc, argv, "out="), "we");
	if (!out) {
		perror("cache plugin: out=");
		return -1;
	}
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translate);
	return 0;
}
