/* SPDX-License-Identifier: GPL-2.0 */
/* See arch.h. */
#ifndef AT_COMPAT_X86_H
#define AT_COMPAT_X86_H

#include <asm/ibt.h>
#include <asm/nops.h>
#include <asm/text-patching.h>
#include <asm/tsc.h>
#include <linux/string.h>

#define AT_RAW_CLOCK_SHIFT 10

static __always_inline u32 at_raw_clock(void)
{
	return rdtsc() >> AT_RAW_CLOCK_SHIFT;
}

static inline u32 at_raw_clock_khz(void)
{
	return tsc_khz >> AT_RAW_CLOCK_SHIFT;
}

/* A landing pad. */
#define AT_MAX_SITE_OFFSET ENDBR_INSN_SIZE

static inline bool at_is_call_or_nop(const u8 *code)
{
	static const u8 nop[] = { BYTES_NOP5 };

	return code[0] == CALL_INSN_OPCODE || !memcmp(code, nop, sizeof(nop));
}

/*
 * The first route, which is the wakeup's, is tried outside the loop. It ends in a return, not a jump,
 * so that the processor's stack of return addresses stays level.
 */
/* clang-format off */
#define AT_DEFINE_TRAMPOLINE(name, routes, missed)			\
	asm(".pushsection .text, \"ax\", @progbits\n"			\
	    ".balign 16\n"						\
	    ".globl " #name "\n"					\
	    ".type " #name ", @function\n"				\
	    #name ":\n"							\
	    ASM_ENDBR							\
	    "	movq " #routes "(%rip), %r11\n"				\
	    "	cmpq %r11, (%rsp)\n"					\
	    "	jne 3f\n"						\
	    "	movq " #routes "+8(%rip), %r11\n"			\
	    "1:	movq %r11, (%rsp)\n"					\
	    "2:	" ASM_RET						\
	    "3:	leaq " #routes "(%rip), %rax\n"				\
	    "4:	addq $16, %rax\n"					\
	    "	movq (%rax), %r11\n"					\
	    "	cmpq %r11, (%rsp)\n"					\
	    "	movq 8(%rax), %r11\n"					\
	    "	je 1b\n"						\
	    "	cmpq $0, (%rax)\n"					\
	    "	jne 4b\n"						\
	    "	cmpb $0, " #missed "(%rip)\n"				\
	    "	jne 2b\n"						\
	    "	movb $1, " #missed "(%rip)\n"				\
	    "	jmp 2b\n"						\
	    ".size " #name ", . - " #name "\n"				\
	    ".popsection\n")
/* clang-format on */

#endif
