/* SPDX-License-Identifier: GPL-2.0 */
/* Gives the module its [module] settings each time that it is loaded, and when they change. */
#ifndef AT_TUNING_H
#define AT_TUNING_H

#include "link.h"

/* Starts out zeroed. */
struct at_tuning {
	int load; /* as at_client_probe() numbers them */
	struct at_tunables applied;
};

/* Call it before any mask is written. A failure is logged, and not tried again. */
void at_tuning_follow(struct at_tuning *tuning, const struct at_link *link,
		      const struct at_tunables *wanted);

#endif
