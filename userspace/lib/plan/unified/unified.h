/* SPDX-License-Identifier: GPL-2.0 */
/* The `unified` algorithm, and the paper's Algorithm 2. */
#ifndef AT_UNIFIED_UNIFIED_H
#define AT_UNIFIED_UNIFIED_H

#include "lib/plan/problem/problem.h"

/* `unified`, or with @by_package `core`. */
void at_allocate_cores(const struct at_problem *problem, bool by_package);

#endif
