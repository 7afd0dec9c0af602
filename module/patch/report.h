/* SPDX-License-Identifier: GPL-2.0 */
/* What has become of each hook in this kernel, and what a missing one costs. */
#ifndef AT_REPORT_H
#define AT_REPORT_H

/* Writes the text of the sysfs file "hooks", and returns its length. */
int at_report_hooks(char *page);

#endif
