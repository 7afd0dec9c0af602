/* SPDX-License-Identifier: GPL-2.0 */
/* The ways in which a workload comes by cores of its own. */
#ifndef AT_UNIFIED_TAKE_H
#define AT_UNIFIED_TAKE_H

#include "layout.h"

void at_take_back(struct at_layout *layout, struct at_busy *busy, bool contested);
void at_take_choice(struct at_layout *layout, struct at_busy *busy);
void at_take_domain(struct at_layout *layout, struct at_busy *busy, const struct at_domain *domain);
void at_take_by_force(struct at_layout *layout, struct at_busy *busy);
bool at_take_by_moving_others(struct at_layout *layout, struct at_busy *busy, bool at_home);

#endif
