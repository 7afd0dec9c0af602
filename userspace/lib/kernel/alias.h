/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The names by which people know the cgroups that managers name by ID: pod:NAMESPACE/NAME,
 * container:NAME and vm:NAME. They come from the host's own files, and no manager is asked. What
 * was read is kept for the whole process until those files change, so use this from one thread.
 */
#ifndef AT_ALIAS_H
#define AT_ALIAS_H

#include <stdbool.h>

/* Put before the paths of those files, where the host's root is not ours. */
#define AT_HOST_ROOT_ENV "AFFINITY_TAILOR_HOST_ROOT"

/* The alias of the cgroup at @path, or NULL if it has none that we may read. The caller frees it. */
char *at_alias_find(const char *path);

/* The same, with a copy of @path in place of NULL. */
char *at_alias_or_path(const char *path);

/* Cuts @alias down to its kind, such as "pod", and returns the name that followed. */
const char *at_alias_split(char *alias);

/* Whether @text starts as an alias does. */
bool at_alias_is_one(const char *text);

#endif
