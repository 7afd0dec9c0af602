// SPDX-License-Identifier: GPL-2.0
/*
 * A QEMU plugin for single-threaded TCG. Between MODEL_BEGIN and MODEL_END, it counts the cache
 * lines that CPU 0 touches and that another CPU has written since it last did. On hardware, each of
 * those has to come from that CPU's cache.
 *
 * -plugin FILE,out=PATH
 */
#include <stdio.h>

#include "../machine/cache.h"
#include "../machine/command.h"

#define SLOTS 1000003

int qemu_plugin_version = QEMU_PLUGIN_API_VERSION;

static FILE *out;
static struct qemu_cpu *first_cpu;
static unsigned int count;
static uint64_t remote[SLOTS]; /* lines, by virtual address; a collision forgets one */

static void on_memory(unsigned int cpu, uint32_t access, uint64_t address, void *data)
{
	const uint64_t line = address / CACHE_LINE;

	(void)cpu;
	(void)data;
	if (!first_cpu)
		return;
	if (current_cpu != first_cpu) {
		if (qemu_plugin_mem_is_store(access))
			remote[line % SLOTS] = line;
	} else if (remote[line % SLOTS] == line) {
		remote[line % SLOTS] = 0;
		count++;
	}
}

static void on_command(unsigned int cpu, void *command)
{
	(void)cpu;
	first_cpu = qemu_get_cpu(0);
	if ((uintptr_t)command == MODEL_END) {
		fprintf(out, "%u\n", count);
		fflush(out);
	}
	count = 0;
}

static void on_translate(uint64_t plugin, struct qemu_block *block)
{
	(void)plugin;
	for (size_t i = 0; i < qemu_plugin_tb_n_insns(block); i++) {
		struct qemu_insn *insn = qemu_plugin_tb_get_insn(block, i);

		if (command_of(insn))
			qemu_plugin_register_vcpu_insn_exec_cb(insn, on_command, QEMU_CB_NO_REGS,
							       as_data(command_of(insn)));
		qemu_plugin_register_vcpu_mem_cb(insn, on_memory, QEMU_CB_NO_REGS, QEMU_MEM_RW,
						 NULL);
	}
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv)
{
	(void)info;
	out = argc == 1 && !strncmp(argv[0], "out=", 4) ? fopen(argv[0] + 4, "we") : NULL;
	if (!out) {
		fputs("lines plugin: give out= a file that can be written\n", stderr);
		return -1;
	}
	qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translate);
	return 0;
}
