/* SPDX-License-Identifier: GPL-2.0 */
/* See arch.h. */
#ifndef AT_COMPAT_ARM64_H
#define AT_COMPAT_ARM64_H

#include <asm/sysreg.h>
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

#endif
