/* SPDX-License-Identifier: GPL-2.0 */
/* The INI form of the agent's settings. */
#ifndef AT_CONFIG_FILE_H
#define AT_CONFIG_FILE_H

#include "config.h"
#include "lib/base/text.h"

#define AT_CONFIG_LIMIT AT_MIB

/*
 * Lays @text, as at_text_decode() gives it, over @config. Errors begin with "@name:LINE: ", and
 * leave @config fit only to be freed. No file is read, unless @topology is NULL and a mask must be
 * held against this machine.
 */
int at_config_parse(struct at_config *config, const char *name, const char *text,
		    const struct at_topology *topology, struct at_error *err);

/* The same for the file at @path, on this machine. -ENOENT if there is none. */
int at_config_read(struct at_config *config, const char *path, struct at_error *err);

#endif
