/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How a guest program commands the cache model: with a seven-byte no-op whose displacement the
 * plugin recognises. Without the plugin, and on hardware, it does nothing.
 */
#ifndef BENCH_MODEL_H
#define BENCH_MODEL_H

enum model_command {
	MODEL_WARM = 0x41544d00, /* empty the caches, and start feeding them */
	MODEL_BEGIN, /* start counting */
	MODEL_END, /* append the counts to the plugin's file, and stop feeding */
};

#define MODEL_OPCODE "\x0f\x1f\x80" /* nopl disp32(%rax) */

#define model_command(command) \
	({ asm volatile(".byte 0x0f, 0x1f, 0x80; .long %c0" : : "i"(command) : "memory"); })

#endif
