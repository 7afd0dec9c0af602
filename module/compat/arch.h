/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What depends on the architecture. Each has one file, which defines:
 *
 * at_raw_clock()      a counter that is cheap to read, wraps, and may differ a little between CPUs
 * at_raw_clock_khz()  its rate
 * AT_MAX_SITE_OFFSET  the bytes before a function's ftrace site that do nothing of its own work
 * at_is_call_or_nop() whether an instruction is one that ftrace puts at a site
 *
 * AT_DEFINE_TRAMPOLINE(name, routes, missed) defines a target for ftrace's direct calls. It looks its
 * return address up in the array @routes, and returns to that route's hook, with the arguments and
 * the stack of the hooked function. At an empty route it sets the bool @missed and returns as usual.
 */
#ifndef AT_COMPAT_ARCH_H
#define AT_COMPAT_ARCH_H

struct at_route {
	unsigned long stock;
	void *hook;
};

#ifdef CONFIG_ARM64
#include "arm64.h"
#else
#include "x86.h"
#endif

#endif
