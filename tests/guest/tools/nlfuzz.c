// SPDX-License-Identifier: GPL-2.0
/*
 * Sends the module seeded random requests, from well-formed to mangled, while its cgroups come and
 * go. Usage: nlfuzz SEED COUNT. Fails unless many were accepted and many refused, since a run that
 * never gets past the parser shows nothing. The guest's kernel log tells the rest.
 */
#include <linux/genetlink.h>
#include <string.h>
#include <unistd.h>

#include "request.h"

#define CGROUPS 12

static unsigned int seed;

static unsigned int below(unsigned int bound)
{
	return rand_r(&seed) % bound;
}

static bool rarely(void)
{
	return !below(16);
}

static void put_noise(struct nlmsghdr *message)
{
	static uint8_t noise[2048];
	size_t i, size = rarely() ? below(sizeof(noise)) : below(12);

	for (i = 0; i < size; i++)
		noise[i] = below(256);
	mnl_attr_put(message, below(AT_A_MAX + 3) | (rarely() ? NLA_F_NESTED : 0), size, noise);
}

static void put_entry(struct nlmsghdr *message, bool with_mask)
{
	uint32_t words[AT_MAX_CPUS / 32 + 2] = { rarely() ? below(~0U) : 1 + below(15) };
	size_t count = rarely() ? below(ARRAY_SIZE(words)) : 1;

	if (!rarely())
		mnl_attr_put_u64(message, AT_A_CGROUP_ID,
				 rarely() ? (uint64_t)below(4096) << below(3) * 26 :
					    make_cgroup("fuzz", below(CGROUPS)));
	if (rarely())
		words[below(ARRAY_SIZE(words))] = 1U << below(32);
	if (with_mask != rarely())
		mnl_attr_put(message, AT_A_MASK, count * sizeof(*words), words);
	if (with_mask && !below(4))
		mnl_attr_put_u32(message, AT_A_WAIT_US, below(AT_MAX_WAIT_US + 1000));
	if (rarely())
		put_noise(message);
}

static void put_changes(struct nlmsghdr *message)
{
	unsigned int count = below(5);

	if (below(2))
		mnl_attr_put(message, AT_A_SKIP_STALE, 0, "");
	while (count--) {
		struct nlattr *nest = mnl_attr_nest_start(message, AT_A_CHANGE);
		bool delete = !below(3);

		put_entry(message, !delete);
		if (delete)
			mnl_attr_put(message, AT_A_DELETE, 0, "");
		mnl_attr_nest_end(message, nest);
	}
}

/* Only the attributes: the headers stay, so that the request reaches this family and no other. */
static void mangle(struct nlmsghdr *message)
{
	size_t size = mnl_nlmsg_get_payload_len(message) - GENL_HDRLEN;
	uint8_t *attributes = mnl_nlmsg_get_payload_offset(message, GENL_HDRLEN);

	if (size && below(2))
		attributes[below(size)] ^= 1 << below(8);
	else if (size)
		message->nlmsg_len -= below(size);
}

static struct nlmsghdr *invent(void)
{
	uint8_t command = rarely() ? below(__AT_CMD_COUNT + 1) : AT_CMD_GET + below(4);
	bool dump = command == AT_CMD_GET ? below(2) : rarely();
	struct nlmsghdr *message = request(command, dump ? NLM_F_DUMP : 0);

	if (command == AT_CMD_BATCH)
		put_changes(message);
	else
		put_entry(message, command == AT_CMD_SET);
	if (below(2) && command == AT_CMD_GET)
		mnl_attr_put(message, AT_A_WANT_STATS, 0, "");
	else if (below(2) && command != AT_CMD_GET)
		mnl_attr_put_u32(message, AT_A_OWNER, below(2) + rarely());
	if (rarely())
		mangle(message);
	return message;
}

int main(int argc, char **argv)
{
	long i, count, accepted = 0;

	if (argc != 3)
		return AT_EXIT_USAGE;
	seed = atol(argv[1]);
	count = atol(argv[2]);
	connect_to_module();

	for (i = 0; i < count; i++) {
		accepted += send_request(invent()) >= 0;
		if (rarely())
			rmdir(cgroup_path("fuzz", below(CGROUPS)));
	}
	printf("# seed %s: %ld of %ld requests accepted\n", argv[1], accepted, count);
	return accepted < count / 5 || accepted > count * 4 / 5;
}
