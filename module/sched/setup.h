/* SPDX-License-Identifier: GPL-2.0 */
/* All that the hooks need before they are installed, and until they are gone. */
#ifndef AT_SETUP_H
#define AT_SETUP_H

int at_sched_init(void);
void at_sched_exit(void);

#endif
