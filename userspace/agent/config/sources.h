/* SPDX-License-Identifier: GPL-2.0 */
/* The files of the configuration: a main one, PATH, and then PATH.d's *.conf in order of name. */
#ifndef AT_CONFIG_SOURCES_H
#define AT_CONFIG_SOURCES_H

#include <stdint.h>

#include "config.h"

#define AT_CONFIG_PATH "/etc/affinity-tailor.conf"
#define AT_CONFIG_ENV "AFFINITY_TAILOR_CONFIG"

/* $AFFINITY_TAILOR_CONFIG, or else AT_CONFIG_PATH. */
const char *at_sources_default(void);

/* The file that `atctl --persist` writes, named so that it comes last. The caller frees it. */
char *at_sources_persisted(const char *path);

/* Whether there is any file to read. */
bool at_sources_exist(const char *path);

/*
 * Lays the files over @config; the main one may be absent unless @required. A failure reports the
 * first error. The other files are still read, but @config is then good only for asking whether
 * any of them switches steering off.
 */
int at_sources_read(struct at_config *config, const char *path, bool required,
		    struct at_error *err);

/* A number that changes when any of the files does, or if not @all, the persisted one. */
uint64_t at_sources_stamp(const char *path, bool all);

#endif
