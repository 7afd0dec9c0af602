// SPDX-License-Identifier: GPL-2.0
/*
 * hwloc's own parsers accept trailing rubbish, octal and endless ranges, so the syntax is checked
 * here.
 */
#include "mask.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <uapi/affinity_tailor.h>

#include "lib/base/text.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
#define GROUP_DIGITS 8
#define FORMS "a CPU list (0-3,8), hex after 0x (0xf0) or hwloc places (l3:2, numa:1)"

static bool consists_of(const char *text, const char *set)
{
	return *text && !text[strspn(text, set)];
}

static const char *after_0x(const char *text)
{
	return strncasecmp(text, "0x", 2) ? text : text + 2;
}

/* Every group but the first stands for 32 CPUs, so it has eight digits. */
static bool read_hex(const char *text, hwloc_bitmap_t mask)
{
	char *digits = at_calloc(strlen(text) + 1, 1);
	size_t total = 0;
	bool valid;

	do {
		const char *group = after_0x(text);
		size_t len = strspn(group, HEX_DIGITS);

		valid = total ? len == GROUP_DIGITS : len > 0;
		memcpy(digits + total, group, len);
		total += len;
		text = group + len;
	} while (valid && *text == ',' && *++text);
	valid = valid && !*text && text[-1] != ',' && !hwloc_bitmap_taskset_sscanf(mask, digits);
	free(digits);
	return valid;
}

static int parse_hex(const char *text, hwloc_bitmap_t mask, struct at_error *err)
{
	if (!read_hex(text, mask))
		return at_fail(
			err, EINVAL,
			"bad hex mask '%.200s': write hex digits, eight after each comma (0xff,00000000)",
			text);
	if (hwloc_bitmap_last(mask) >= AT_MAX_CPUS)
		return at_fail(err, ERANGE,
			       "mask '%.200s' names CPU %d; the highest supported is %d", text,
			       hwloc_bitmap_last(mask), AT_MAX_CPUS - 1);
	return 0;
}

/* Reads "N" or "N-M", and nothing else. */
static bool read_range(const char *text, unsigned long *first, unsigned long *last)
{
	char *end;

	if (!strspn(text, DIGITS))
		return false;
	*first = strtoul(text, &end, 10);
	*last = *first;
	if (*end == '-' && strspn(end + 1, DIGITS))
		*last = strtoul(end + 1, &end, 10);
	return !*end;
}

static int add_range(const char *text, const char *item, hwloc_bitmap_t mask, struct at_error *err)
{
	unsigned long first, last;

	if (!read_range(item, &first, &last))
		return at_fail(err, EINVAL, "bad mask '%.200s': write " FORMS, text);
	if (first > last)
		return at_fail(err, EINVAL,
			       "bad mask '%.200s': write the lower CPU first (%lu-%lu)", text, last,
			       first);
	if (last >= AT_MAX_CPUS)
		return at_fail(err, ERANGE, "bad mask '%.200s': CPU numbers go from 0 to %d", text,
			       AT_MAX_CPUS - 1);
	hwloc_bitmap_set_range(mask, first, (int)last);
	return 0;
}

static int parse_list(const char *text, hwloc_bitmap_t mask, struct at_error *err)
{
	char *copy = at_must(strdup(text)), *rest = copy, *item;
	int ret = 0;

	while (!ret && (item = strsep(&rest, ",")))
		ret = add_range(text, at_text_trim(item), mask, err);
	free(copy);
	return ret;
}

/* Letters, a leading zero or a whole group of digits: as /proc and taskset print their masks. */
static bool looks_like_hex(const char *text)
{
	if (!consists_of(text, HEX_DIGITS ","))
		return false;
	for (const char *group = text; group; group = strchr(group + 1, ',')) {
		const char *digits = group + (*group == ',');
		size_t len = strspn(digits, HEX_DIGITS);

		if (strspn(digits, DIGITS) < len || (len > 1 && *digits == '0') ||
		    len >= GROUP_DIGITS)
			return true;
	}
	return false;
}

static int refuse_bare_hex(const char *text, hwloc_bitmap_t scratch, struct at_error *err)
{
	char *as_hex, *as_list = NULL;

	if (!read_hex(text, scratch))
		return at_fail(err, EINVAL, "bad mask '%.200s': write " FORMS, text);
	as_hex = at_mask_format(scratch);
	hwloc_bitmap_zero(scratch);
	if (!parse_list(text, scratch, err))
		as_list = at_mask_format(scratch);
	if (as_list)
		at_error_set(
			err,
			"mask '%.200s' is ambiguous: write 0x%.200s for hex (CPUs %.200s), or %.200s for a CPU list",
			text, text, *as_hex ? as_hex : "none", as_list);
	else
		at_error_set(err,
			     "mask '%.200s' looks like hex: write 0x%.200s, or the CPU list %.200s",
			     text, text, as_hex);
	free(as_list);
	free(as_hex);
	return -EINVAL;
}

/* Cuts @within down to the objects that @step, such as "core:2-3", counts off inside it. */
static int narrow(hwloc_topology_t hwloc, char *step, hwloc_bitmap_t within, struct at_error *err)
{
	const char *name = strsep(&step, ":");
	unsigned long first, last, count = 0;
	hwloc_obj_t obj = NULL;
	hwloc_bitmap_t found;
	int depth;

	if (!step || !read_range(step, &first, &last) || first > last)
		return at_fail(err, EINVAL, "write each place as TYPE:N or TYPE:N-M (l3:0,l3:2-3)");
	if (!consists_of(name, DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ") ||
	    hwloc_type_sscanf_as_depth(name, NULL, hwloc, &depth))
		return at_fail(err, EINVAL,
			       "'%.40s' is not one of package, numa, die, l3, l2, core, pu", name);

	found = at_mask_new();
	while ((obj = hwloc_get_next_obj_by_depth(hwloc, depth, obj))) {
		if (!obj->cpuset || !hwloc_bitmap_intersects(obj->cpuset, within))
			continue;
		if (count >= first && count <= last)
			hwloc_bitmap_or(found, found, obj->cpuset);
		count++;
	}
	hwloc_bitmap_and(within, within, found);
	hwloc_bitmap_free(found);
	if (!count)
		return at_fail(err, ENOENT, "the machine has no %s", name);
	if (last >= count)
		return at_fail(err, ENOENT, "there is only %s:0 to %s:%lu", name, name, count - 1);
	return 0;
}

static int add_place(const struct at_topology *topo, char *place, hwloc_bitmap_t mask,
		     struct at_error *err)
{
	hwloc_bitmap_t within = at_mask_dup(topo->cpus);
	char *step;
	int ret = 0;

	while (!ret && (step = strsep(&place, ".")))
		ret = narrow(topo->hwloc, step, within, err);
	hwloc_bitmap_or(mask, mask, within);
	hwloc_bitmap_free(within);
	return ret;
}

static int parse_places(const char *text, const struct at_topology *topo, hwloc_bitmap_t mask,
			struct at_error *err)
{
	struct at_topology *live = NULL;
	char *copy, *rest, *place;
	struct at_error why;
	int ret = topo ? 0 : at_topology_load(&live, NULL, err);

	if (ret)
		return ret;
	copy = at_must(strdup(text));
	for (place = strtok_r(copy, ", ", &rest); place && !ret;
	     place = strtok_r(NULL, ", ", &rest))
		ret = add_place(topo ?: live, place, mask, &why);
	if (ret)
		at_error_set(err, "bad mask '%.200s': %.400s", text, why.message);
	free(copy);
	at_topology_free(live);
	return ret;
}

static int parse(const char *text, const struct at_topology *topo, hwloc_bitmap_t mask,
		 struct at_error *err)
{
	if (after_0x(text) != text)
		return parse_hex(text, mask, err);
	if (strchr(text, ':'))
		return parse_places(text, topo, mask, err);
	if (looks_like_hex(text))
		return refuse_bare_hex(text, mask, err);
	return parse_list(text, mask, err);
}

int at_mask_parse(const char *text, const struct at_topology *topo, hwloc_bitmap_t mask,
		  struct at_error *err)
{
	char *copy = at_must(strdup(text));
	hwloc_bitmap_t parsed = at_mask_new();
	int ret = parse(at_text_trim(copy), topo, parsed, err);

	if (!ret && hwloc_bitmap_iszero(parsed))
		ret = at_fail(err, EINVAL, "mask '%.200s' names no CPU; it needs at least one",
			      text);
	if (!ret)
		hwloc_bitmap_copy(mask, parsed);
	hwloc_bitmap_free(parsed);
	free(copy);
	return ret;
}
