// SPDX-License-Identifier: GPL-2.0
/* The messages alone. tests/guest/test_atctl.sh has the client talk to the real module. */
#include <errno.h>
#include <linux/genetlink.h>
#include <stdalign.h>

#include "lib/kernel/entry.h"
#include "lib/kernel/genl.h"
#include "lib/machine/mask.h"
#include "support/scratch.h"

static alignas(struct nlmsghdr) char buffer[4096];

static struct nlmsghdr *reply_with(hwloc_const_bitmap_t cpus)
{
	struct nlmsghdr *message = at_genl_start(buffer, 1, AT_CMD_GET, 0);

	mnl_attr_put_u64(message, AT_A_CGROUP_ID, 1ULL << 40);
	mnl_attr_put_u32(message, AT_A_OWNER, AT_OWNER_AGENT);
	at_entry_put_mask(message, cpus);
	return message;
}

static void masks_survive_the_trip(void **state AT_UNUSED)
{
	static const struct {
		const char *cpus;
		size_t bytes;
	} cases[] = { { "0", 4 }, { "31", 4 }, { "32", 8 }, { "5,63-64", 12 }, { "0-8191", 1024 } };
	hwloc_bitmap_t cpus = at_mask_new();
	const size_t shortest = reply_with(cpus)->nlmsg_len;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct at_entry entry;

		hwloc_bitmap_list_sscanf(cpus, cases[i].cpus);
		assert_int_equal(reply_with(cpus)->nlmsg_len, shortest - 4 + cases[i].bytes);
		assert_int_equal(at_entry_decode(reply_with(cpus), &entry, NULL), 0);
		assert_true(hwloc_bitmap_isequal(entry.cpus, cpus));
		assert_int_equal(entry.id, 1ULL << 40);
		assert_true(entry.lease_ms == AT_NO_LEASE);
		at_entry_free(&entry);
	}
	hwloc_bitmap_free(cpus);
}

static void a_newer_module_is_understood(void **state AT_UNUSED)
{
	hwloc_bitmap_t cpus = at_mask_new();
	struct nlmsghdr *message = reply_with(cpus);
	struct nlattr *stats = mnl_attr_nest_start(message, AT_A_STATS);
	struct at_entry entry;

	mnl_attr_put_u64(message, AT_STAT_MAX + 1, 1);
	mnl_attr_put_u64(message, AT_STAT_SPILLS, 7);
	mnl_attr_nest_end(message, stats);
	mnl_attr_put_u8(message, AT_A_MAX + 1, 1);
	mnl_attr_put_u32(message, AT_A_LEASE_MS, 1500);
	assert_int_equal(at_entry_decode(message, &entry, NULL), 0);
	assert_int_equal(entry.stats[AT_STAT_SPILLS], 7);
	assert_int_equal(entry.lease_ms, 1500);
	assert_int_equal(entry.owner, AT_OWNER_AGENT);
	at_entry_free(&entry);
	hwloc_bitmap_free(cpus);
}

static void broken_replies_are_refused(void **state AT_UNUSED)
{
	hwloc_bitmap_t cpus = at_mask_new();
	struct nlmsghdr *message = reply_with(cpus);
	struct at_entry entry;
	enum at_event event;

	assert_int_equal(at_entry_decode(message, &entry, &event), -EBADMSG);
	mnl_attr_put_u32(message, AT_A_CGROUP_ID, 1);
	assert_int_equal(at_entry_decode(message, &entry, NULL), -EBADMSG);
	assert_int_equal(at_entry_decode(at_genl_start(buffer, 1, AT_CMD_GET, 0), &entry, NULL),
			 -EBADMSG);
	hwloc_bitmap_free(cpus);
}

static struct nlmsghdr *outcome(uint16_t type, size_t size, int error, const char *reason)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(buffer);

	message->nlmsg_type = type;
	*(int *)mnl_nlmsg_put_extra_header(message, size) = error;
	if (reason) {
		message->nlmsg_flags = NLM_F_CAPPED | NLM_F_ACK_TLVS;
		mnl_attr_put_u32(message, NLMSGERR_ATTR_OFFS, 20);
		mnl_attr_put_strz(message, NLMSGERR_ATTR_MSG, reason);
	}
	return message;
}

static void the_kernels_reason_is_passed_on(void **state AT_UNUSED)
{
	const size_t size = sizeof(struct nlmsgerr);
	struct at_error err;

	assert_int_equal(at_genl_outcome(outcome(NLMSG_ERROR, size, 0, NULL), &err), 0);
	assert_int_equal(at_genl_outcome(outcome(NLMSG_ERROR, size, -ENOSPC, "full"), &err),
			 -ENOSPC);
	assert_string_equal(err.message, "the kernel refused: full");
	assert_int_equal(at_genl_outcome(outcome(NLMSG_DONE, sizeof(int), -EIO, "late"), &err),
			 -EIO);
	assert_string_equal(err.message, "the kernel refused: late");
	assert_int_equal(at_genl_outcome(outcome(NLMSG_ERROR, size, -EBUSY, NULL), &err), -EBUSY);
	assert_contains(err.message, strerror(EBUSY));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(masks_survive_the_trip),
		cmocka_unit_test(a_newer_module_is_understood),
		cmocka_unit_test(broken_replies_are_refused),
		cmocka_unit_test(the_kernels_reason_is_passed_on),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
