/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers strings from 0, in order of first appearance. */
#ifndef AT_NAMES_H
#define AT_NAMES_H

/* Start it zeroed. */
struct at_names {
	const char **texts;
	unsigned int count;
	void *tree;
};

/* The number of @text. A new one is copied, and gets the @count from before the call. */
unsigned int at_names_find(struct at_names *names, const char *text);

void at_names_free(struct at_names *names);

#endif
