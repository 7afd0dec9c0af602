/* SPDX-License-Identifier: GPL-2.0 */
/* /sys/kernel/affinity_tailor, as docs/interface.md describes it. */
#ifndef AT_SYSFS_H
#define AT_SYSFS_H

int at_sysfs_init(void);
void at_sysfs_exit(void);

#endif
