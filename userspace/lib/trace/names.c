// SPDX-License-Identifier: GPL-2.0
#include "names.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"

struct name {
	const char *text;
	unsigned int number;
	char storage[];
};

static int compare_names(const void *a, const void *b)
{
	return strcmp(((const struct name *)a)->text, ((const struct name *)b)->text);
}

unsigned int at_names_find(struct at_names *names, const char *text)
{
	struct name key = { .text = text }, *new;
	struct name **known = tfind(&key, &names->tree, compare_names);

	if (known)
		return (*known)->number;
	new = at_calloc(1, sizeof(*new) + strlen(text) + 1);
	new->text = memcpy(new->storage, text, strlen(text) + 1);
	new->number = names->count;
	at_must(tsearch(new, &names->tree, compare_names));
	names->texts = at_grow(names->texts, names->count, sizeof(*names->texts));
	names->texts[names->count] = new->text;
	return names->count++;
}

void at_names_free(struct at_names *names)
{
	tdestroy(names->tree, free);
	free(names->texts);
	*names = (struct at_names){};
}
