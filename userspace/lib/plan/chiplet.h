/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's Algorithm 1. */
#ifndef AT_CHIPLET_H
#define AT_CHIPLET_H

#include "problem/problem.h"

/* It reorders the requests. */
void at_allocate_chiplets(const struct at_problem *problem);

#endif
