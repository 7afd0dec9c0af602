// SPDX-License-Identifier: GPL-2.0
/*
 * The simulated machine, as a plugin for QEMU with -icount and one host thread. It passes the guest's
 * loads and stores to the cache model, and charges the running CPU for their misses.
 *
 * -plugin FILE,out=PATH,nodes=N,llcs=PER-NODE,cores=PER-LLC,node-mib=MIB,miss=CYCLES
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cache.h"
#include "command.h"
#include "lockstep.h"

#define PAUSE "\xf3\x90"
#define RECENT_LINES 1024

/* The last use of a line, by its virtual address. */
struct recent {
	uint64_t line;
	uint32_t serial;
	bool stored;
};

int qemu_plugin_version = QEMU_PLUGIN_API_VERSION;

static struct cache *cache;
static FILE *out;
static unsigned int cores_per_node, node_shift, miss_cycles;
static uint64_t l2_misses, llc_misses;

static void charge(uint64_t physical, bool store)
{
	const enum cache_source source = cache_access(cache, turn.core, physical, store);

	if (source == CACHE_L2)
		return;
	l2_misses++;
	llc_misses += source == CACHE_MISS;
	if (source == CACHE_L3)
		lockstep_stall(MODEL_LLC_CYCLES);
	else if (physical >> node_shift == turn.core / cores_per_node)
		lockstep_stall(miss_cycles);
	else
		lockstep_stall(miss_cycles * MODEL_REMOTE_FACTOR);
}

/* Not inlined, so that the callbacks' quick way out need not save registers. */
static __attribute__((noinline)) void look_up(uint32_t access, uint64_t address, bool store)
{
	const struct qemu_hwaddr *hwaddr = qemu_plugin_get_hwaddr(access, address);

	if (hwaddr && !qemu_plugin_hwaddr_is_io(hwaddr))
		charge(qemu_plugin_hwaddr_phys_addr(hwaddr), store);
	lockstep_poll();
}

/* No other CPU runs within a turn, so a line that this one has just used is still in its L2. */
static inline void on_access(uint32_t access, uint64_t address, bool store)
{
	static struct recent recents[RECENT_LINES];
	struct recent *const recent = &recents[address / CACHE_LINE % RECENT_LINES];

	if (!turn.serial)
		return;
	if (recent->serial == turn.serial && recent->line == address / CACHE_LINE &&
	    (recent->stored || !store)) {
		lockstep_poll();
	} else {
		*recent = (struct recent){ address / CACHE_LINE, turn.serial, store };
		look_up(access, address, store);
	}
}

static void on_load(unsigned int cpu, uint32_t access, uint64_t address, void *data)
{
	(void)cpu;
	(void)data;
	on_access(access, address, false);
}

static void on_store(unsigned int cpu, uint32_t access, uint64_t address, void *data)
{
	(void)cpu;
	(void)data;
	on_access(access, address, true);
}

static void on_pause(unsigned int cpu, void *data)
{
	(void)cpu;
	(void)data;
	turn.spinning = true;
}

/* QEMU may call this twice for one instruction. */
static void on_command(unsigned int cpu, void *command)
{
	static bool counting;

	(void)cpu;
	if ((uintptr_t)command == MODEL_START)
		lockstep_start();
	if ((uintptr_t)command == MODEL_BEGIN)
		lockstep_instructions = l2_misses = llc_misses = 0;
	if ((uintptr_t)command == MODEL_END && counting) {
		fprintf(out,
			"{\"instructions\": %" PRIu64 ", \"l2_misses\": %" PRIu64
			", \"llc_misses\": %" PRIu64 "}\n",
			lockstep_instructions, l2_misses, llc_misses);
		fflush(out);
	}
	counting = (uintptr_t)command == MODEL_BEGIN;
}

static bool is_pause(const struct qemu_insn *insn)
{
	char bytes[sizeof(PAUSE)] = "";

	return qemu_plugin_insn_data(insn, bytes, sizeof(bytes)) == strlen(PAUSE) &&
	       !strcmp(bytes, PAUSE);
}

/* A push, pop, call or return. The top of the stack is as good as always in the cache. */
static bool uses_stack(const struct qemu_insn *insn)
{
	uint8_t bytes[2] = {}, opcode;

	qemu_plugin_insn_data(insn, bytes, sizeof(bytes));
	opcode = bytes[(bytes[0] & 0xf0) == 0x40]; /* after a REX prefix */
	return (opcode & 0xf0) == 0x50 || opcode == 0xe8 || opcode == 0xc3;
}

static void on_translate(uint64_t plugin, struct qemu_block *block)
{
	(void)plugin;
	for (size_t i = 0; i < qemu_plugin_tb_n_insns(block); i++) {
		struct qemu_insn *insn = qemu_plugin_tb_get_insn(block, i);
		const uint32_t command = command_of(insn);

		if (command)
			qemu_plugin_register_vcpu_insn_exec_cb(insn, on_command, QEMU_CB_NO_REGS,
							       as_data(command));
		else if (is_pause(insn))
			qemu_plugin_register_vcpu_insn_exec_cb(insn, on_pause, QEMU_CB_NO_REGS,
							       NULL);
		if (uses_stack(insn))
			continue;
		qemu_plugin_register_vcpu_mem_cb(insn, on_load, QEMU_CB_NO_REGS, QEMU_MEM_R, NULL);
		qemu_plugin_register_vcpu_mem_cb(insn, on_store, QEMU_CB_NO_REGS, QEMU_MEM_W, NULL);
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

static unsigned int number(int argc, char **argv, const char *prefix)
{
	return strtoul(argument(argc, argv, prefix), NULL, 10);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
	const unsigned int cores = number(argc, argv, "cores=");
	const unsigned int node_mib = number(argc, argv, "node-mib=");

	(void)info;
	cores_per_node = cores * number(argc, argv, "llcs=");
	miss_cycles = number(argc, argv, "miss=");
	cache = cache_new(&(struct cache_shape){
		.cores = cores_per_node * number(argc, argv, "nodes="),
		.cores_per_die = cores,
		.l2_bytes = MODEL_L2_KIB * 1024,
		.l3_bytes = (size_t)cores * MODEL_LLC_KIB_PER_CORE * 1024,
	});
	if (!cache || !miss_cycles || __builtin_popcount(node_mib) != 1) {
		fputs("machine plugin: give nodes=, llcs= and miss=, and cores= and node-mib= as powers of two\n",
		      stderr);
		return -1;
	}
	node_shift = 20 + __builtin_ctz(node_mib);
	out = fopen(argument(argc, argv, "out="), "we");
	if (!out) {
		perror("machine plugin: out=");
		return -1;
	}
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translate);
	return 0;
}
