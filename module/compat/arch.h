/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What depends on the architecture. Each has one file, which defines:
 *
 * at_raw_clock()      a counter that is cheap to read, wraps, and may differ a little between CPUs
 * at_raw_clock_khz()  its rate
 */
#ifndef AT_COMPAT_ARCH_H
#define AT_COMPAT_ARCH_H

#ifdef CONFIG_ARM64
#include "arm64.h"
#else
#include "x86.h"
#endif

#endif
