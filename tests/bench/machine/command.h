/* SPDX-License-Identifier: GPL-2.0 */
/* How a plugin recognises the commands of model.h. */
#ifndef BENCH_COMMAND_H
#define BENCH_COMMAND_H

#include <string.h>

#include "model.h"
#include "qemu.h"

/* The model_command that @insn is, or 0. */
static inline uint32_t command_of(const struct qemu_insn *insn)
{
	const size_t opcode_size = strlen(MODEL_OPCODE);
	uint32_t command;
	char bytes[16];

	if (qemu_plugin_insn_data(insn, bytes, sizeof(bytes)) != opcode_size + sizeof(command) ||
	    memcmp(bytes, MODEL_OPCODE, opcode_size))
		return 0;
	memcpy(&command, bytes + opcode_size, sizeof(command));
	return command >= MODEL_START && command <= MODEL_END ? command : 0;
}

static inline void *as_data(uintptr_t number)
{
	return (void *)number; /* NOLINT(performance-no-int-to-ptr): never dereferenced */
}

#endif
