/* SPDX-License-Identifier: GPL-2.0 */
/* Chooses the domains for a workload, given how many CPUs each has on offer. */
#ifndef AT_UNIFIED_CHOOSE_H
#define AT_UNIFIED_CHOOSE_H

#include "layout.h"

struct at_span at_span_of(const struct at_layout *layout, hwloc_const_bitmap_t cores);
bool at_span_is_narrower(struct at_span a, struct at_span b);
bool at_busy_is_scattered(const struct at_layout *layout, const struct at_busy *busy);

/* Sets @layout->offer to the CPUs that @busy may use, in the cores that pass @test. */
typedef bool (*at_core_test)(const struct at_layout *layout, const struct at_layout_core *core,
			     const struct at_busy *busy);
void at_offer_cores(struct at_layout *layout, const struct at_busy *busy, at_core_test test);
void at_offer_everything(struct at_layout *layout, const struct at_busy *busy);
void at_offer_free(struct at_layout *layout, const struct at_busy *busy);

/* The load per CPU in @domain if @busy had no core yet and went there, and its other costs. */
double at_domain_cost(const struct at_layout *layout, const struct at_domain *domain,
		      const struct at_busy *busy);

/*
 * These fill @layout->choice from the offer, and return whether the choice holds @busy: with the
 * best domains, with the domains of @cores, or with every domain that offers anything.
 */
bool at_choose_best(struct at_layout *layout, const struct at_busy *busy);
bool at_choose_around(struct at_layout *layout, const struct at_busy *busy,
		      hwloc_const_bitmap_t cores);
bool at_choose_anywhere(struct at_layout *layout, const struct at_busy *busy);

#endif
