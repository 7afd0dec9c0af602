/* SPDX-License-Identifier: GPL-2.0 */
/* On which NUMA node a workload's memory lies. */
#ifndef AT_MEMORY_H
#define AT_MEMORY_H

#include <stdbool.h>

/*
 * The node that holds more than half of its mapped memory and huge pages, or AT_NO_NODE. Sets
 * @huge if huge pages, which the kernel does not move after their users, are most of that.
 */
int at_memory_node(const char *root, const char *path, bool *huge);

#endif
