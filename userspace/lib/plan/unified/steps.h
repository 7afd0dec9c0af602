/* SPDX-License-Identifier: GPL-2.0 */
/* The steps of a pass, in their order. */
#ifndef AT_UNIFIED_STEPS_H
#define AT_UNIFIED_STEPS_H

#include "layout.h"

void at_layout_claim(struct at_layout *layout); /* disjoint cores, as far as they go */
void at_layout_match_caches(struct at_layout *layout); /* the large LLCs for the busiest */
void at_layout_claim_pool(struct at_layout *layout); /* cores for the light workloads */
void at_layout_overlap(struct at_layout *layout); /* shared cores for those left short */
void at_layout_give_room(struct at_layout *layout); /* the spare cores */
void at_layout_widen(struct at_layout *layout); /* more of them, for many threads or slow cores */
void at_layout_place_light(struct at_layout *layout); /* one core for each light workload */

#endif
