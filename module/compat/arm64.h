/* SPDX-License-Identifier: GPL-2.0 */
/* See arch.h. */
#ifndef AT_COMPAT_ARM64_H
#define AT_COMPAT_ARM64_H

#include <asm/insn.h>
#include <asm/sysreg.h>
#include <linux/string.h>
#include <linux/time64.h>

/* The generic timer runs at anything from 24 MHz to 1 GHz. */
#define AT_RAW_CLOCK_SHIFT 6

static __always_inline u32 at_raw_clock(void)
{
	return read_sysreg(cntvct_el0) >> AT_RAW_CLOCK_SHIFT;
}

static inline u32 at_raw_clock_khz(void)
{
	return read_sysreg(cntfrq_el0) / MSEC_PER_SEC >> AT_RAW_CLOCK_SHIFT;
}

/* One instruction, which copies the link register to x9 for ftrace. */
#define AT_MAX_SITE_OFFSET AARCH64_INSN_SIZE

static inline bool at_is_call_or_nop(const u8 *code)
{
	const u32 nop = 0xd503201f;
	__le32 word;

	memcpy(&word, code, sizeof(word));
	return aarch64_insn_is_bl(le32_to_cpu(word)) || le32_to_cpu(word) == nop;
}

/* Ftrace leaves the trampoline's return address in x30, and the hooked function's in x9. */
/* clang-format off */
#define AT_DEFINE_TRAMPOLINE(name, routes, missed)			\
	asm(".pushsection .text, \"ax\", %progbits\n"			\
	    ".balign 16\n"						\
	    ".globl " #name "\n"					\
	    ".type " #name ", %function\n"				\
	    #name ":\n"							\
	    "	adrp x16, " #routes "\n"				\
	    "	add x16, x16, :lo12:" #routes "\n"			\
	    "1:	ldp x17, x10, [x16], #16\n"				\
	    "	cmp x17, x30\n"						\
	    "	b.ne 3f\n"						\
	    "2:	mov x30, x9\n"						\
	    "	ret x10\n"						\
	    "3:	cbnz x17, 1b\n"						\
	    "	mov x10, x30\n"						\
	    "	adrp x16, " #missed "\n"				\
	    "	ldrb w17, [x16, :lo12:" #missed "]\n"			\
	    "	cbnz w17, 2b\n"						\
	    "	mov w17, #1\n"						\
	    "	strb w17, [x16, :lo12:" #missed "]\n"			\
	    "	b 2b\n"							\
	    ".size " #name ", . - " #name "\n"				\
	    ".popsection\n")
/* clang-format on */

#endif
