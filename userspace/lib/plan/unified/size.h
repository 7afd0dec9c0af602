/* SPDX-License-Identifier: GPL-2.0 */
/* Turns the requests into the busy and light workloads of a layout. */
#ifndef AT_UNIFIED_SIZE_H
#define AT_UNIFIED_SIZE_H

#include "layout.h"

void at_layout_add_workloads(struct at_layout *layout, const struct at_problem *problem);
void at_layout_drop_workloads(struct at_layout *layout);

#endif
