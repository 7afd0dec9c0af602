/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The simulated machine as its guest knows it. docs/benchmark.md has the source of each cost.
 *
 * A guest program commands the plugin with a seven-byte no-op whose displacement the plugin
 * recognises. Without the plugin, and on hardware, it does nothing.
 */
#ifndef BENCH_MODEL_H
#define BENCH_MODEL_H

#define MODEL_GHZ 3 /* and an instruction takes one cycle */
#define MODEL_SIBLING_PERCENT 160 /* of that, while the core's other CPU is busy */
#define MODEL_L2_KIB 512
#define MODEL_LLC_KIB_PER_CORE 4096
#define MODEL_LLC_CYCLES 30
#define MODEL_REMOTE_FACTOR 2 /* on a miss to another node's memory */
#define MODEL_IDLE_EXIT_CYCLES 3000

enum model_command {
	MODEL_START = 0x41544d00, /* run at real speed from now on */
	MODEL_BEGIN, /* start counting */
	MODEL_END, /* append the counts to the plugin's file */
};

#define MODEL_OPCODE "\x0f\x1f\x80" /* nopl disp32(%rax) */

#ifdef __x86_64__
#define model_command(command) \
	({ asm volatile(".byte 0x0f, 0x1f, 0x80; .long %c0" : : "i"(command) : "memory"); })
#define MODEL_ONE_CYCLE "or %0, %0"
#else
#define model_command(command) ((void)(command))
#define MODEL_ONE_CYCLE "orr %0, %0, %0"
#endif

/*
 * Computes for @cycles. Each instruction needs the result of the last, so hardware too takes a cycle
 * for each. QEMU counts them, but sees that they change nothing and spends no time on them.
 */
#define model_compute(value, cycles)                                 \
	({                                                           \
		asm volatile(".rept %c1; " MODEL_ONE_CYCLE "; .endr" \
			     : "+r"(value)                           \
			     : "i"(cycles)                           \
			     : "cc");                                \
	})

#endif
