/* SPDX-License-Identifier: GPL-2.0 */
/* See arch.h. */
#ifndef AT_COMPAT_X86_H
#define AT_COMPAT_X86_H

#include <asm/tsc.h>

#define AT_RAW_CLOCK_SHIFT 10

static __always_inline u32 at_raw_clock(void)
{
	return rdtsc() >> AT_RAW_CLOCK_SHIFT;
}

static inline u32 at_raw_clock_khz(void)
{
	return tsc_khz >> AT_RAW_CLOCK_SHIFT;
}

#endif
