// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: nlcheck count | stats | set ID CPU... | fill COUNT | hold SECONDS |
 *                wakeups WAKER WAKEE | CHECK
 * Holds the module to its uapi header.
 */
#include <linux/genetlink.h>
#include <stdbool.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "request.h"

#define NO_MASK (-1)
#define NO_SUCH_ID 0x7fff0000

static bool failed;

static void expect(int line, int got, int want, const char *words)
{
	if (got == want && (!words || strstr(refusal.message, words)))
		return;
	printf("# line %d: got %d (%s), want %d (%s)\n", line, got, refusal.message, want,
	       words ?: "");
	failed = true;
}

#define EXPECT(got, want) expect(__LINE__, got, want, NULL)
#define REFUSED(message, code, words) expect(__LINE__, send_request(message), -(code), words)

static struct nlmsghdr *with_entry(struct nlmsghdr *message, uint64_t id, int cpu)
{
	uint32_t words[AT_MAX_CPUS / 32 + 1] = {};

	mnl_attr_put_u64(message, AT_A_CGROUP_ID, id);
	if (cpu != NO_MASK) {
		words[cpu / 32] = 1U << cpu % 32;
		mnl_attr_put(message, AT_A_MASK, (cpu / 32 + 1) * sizeof(*words), words);
	}
	return message;
}

static struct nlmsghdr *single(uint8_t command, uint64_t id, int cpu)
{
	return with_entry(request(command, 0), id, cpu);
}

static struct nlmsghdr *with(struct nlmsghdr *message, uint16_t type, size_t size, uint32_t value)
{
	mnl_attr_put(message, type, size, (uint32_t[]){ value, 0 });
	return message;
}

static struct nlmsghdr *as_agent(struct nlmsghdr *message)
{
	return with(message, AT_A_OWNER, sizeof(uint32_t), AT_OWNER_AGENT);
}

static struct nlmsghdr *with_change(struct nlmsghdr *message, uint64_t id, int cpu)
{
	struct nlattr *nest = mnl_attr_nest_start(message, AT_A_CHANGE);

	with_entry(message, id, cpu);
	if (cpu == NO_MASK)
		with(message, AT_A_DELETE, 0, 0);
	mnl_attr_nest_end(message, nest);
	return message;
}

static struct nlmsghdr *pair(uint64_t id, int cpu, uint64_t other_id, int other_cpu)
{
	return with_change(with_change(request(AT_CMD_BATCH, 0), id, cpu), other_id, other_cpu);
}

static int count_entries(void)
{
	return send_request(request(AT_CMD_GET, NLM_F_DUMP));
}

static int has_entry(uint64_t id)
{
	return send_request(single(AT_CMD_GET, id, NO_MASK)) == 1;
}

static void check_refusals(void)
{
	uint64_t id = make_cgroup("check", 0);

	REFUSED(request(AT_CMD_SET, 0), EINVAL, "ID is missing");
	REFUSED(request(AT_CMD_GET, 0), EINVAL, "ID is missing");
	REFUSED(single(AT_CMD_SET, id, NO_MASK), EINVAL, "mask is missing");
	REFUSED(with(single(AT_CMD_SET, id, NO_MASK), AT_A_MASK, 4, 0), EINVAL, "empty");
	REFUSED(with(single(AT_CMD_SET, id, NO_MASK), AT_A_MASK, 5, 1), EINVAL, "words");
	REFUSED(single(AT_CMD_SET, id, AT_MAX_CPUS - 1), ERANGE, "cannot have");
	REFUSED(single(AT_CMD_SET, id, AT_MAX_CPUS), ERANGE, "size");
	REFUSED(with(single(AT_CMD_SET, id, 0), AT_A_OWNER, 4, 2), ERANGE, "range");
	REFUSED(with(single(AT_CMD_SET, id, 0), AT_A_WAIT_US, 4, AT_MAX_WAIT_US + 1), ERANGE,
		"a wait is at most");
	REFUSED(single(AT_CMD_SET, NO_SUCH_ID, 0), ENOENT, "no such cgroup");
	REFUSED(single(AT_CMD_SET, id + 1, 0), ENOENT, "no such cgroup"); /* a file's ID */
	REFUSED(single(AT_CMD_SET, id + (1ULL << 32), 0), ENOENT, "no such cgroup");
	REFUSED(single(AT_CMD_DEL, id, NO_MASK), ENOENT, "no mask");
	REFUSED(single(AT_CMD_GET, id, NO_MASK), ENOENT, "no mask");
	EXPECT(count_entries(), 0);

	EXPECT(send_request(single(AT_CMD_SET, id, 0)), 0);
	REFUSED(as_agent(single(AT_CMD_SET, id, 1)), EBUSY, "operator");
	REFUSED(as_agent(single(AT_CMD_DEL, id, NO_MASK)), EBUSY, "operator");

	EXPECT(setuid(1), 0);
	REFUSED(single(AT_CMD_SET, id, 1), EPERM, "CAP_SYS_NICE");
	REFUSED(single(AT_CMD_DEL, id, NO_MASK), EPERM, "CAP_SYS_NICE");
	REFUSED(with_change(request(AT_CMD_BATCH, 0), id, NO_MASK), EPERM, "CAP_SYS_NICE");
	EXPECT(has_entry(id), 1);
}

static void check_batch(void)
{
	uint64_t a = make_cgroup("check", 0), b = make_cgroup("check", 1);

	REFUSED(pair(a, 0, NO_SUCH_ID, 0), ENOENT, "no such cgroup");
	REFUSED(pair(a, 0, b, AT_MAX_CPUS - 1), ERANGE, "cannot have");
	REFUSED(pair(a, 0, a, 1), EINVAL, "twice");
	EXPECT(count_entries(), 0);

	EXPECT(send_request(with(pair(a, 0, NO_SUCH_ID, 0), AT_A_SKIP_STALE, 0, 0)), 0);
	REFUSED(as_agent(pair(b, 0, a, NO_MASK)), EBUSY, "operator");
	EXPECT(has_entry(a) && !has_entry(b), 1);
	EXPECT(send_request(pair(b, 0, a, NO_MASK)), 0);
	EXPECT(!has_entry(a) && has_entry(b), 1);
}

/* Gives cgroups @first to @first + @count - 1 an entry each. */
static struct nlmsghdr *many(int first, int count)
{
	struct nlmsghdr *message = request(AT_CMD_BATCH, 0);

	mkdir("/sys/fs/cgroup/check", 0755);
	while (count--)
		with_change(message, make_cgroup("check/", first++), 0);
	return message;
}

static void fill(int count)
{
	int first;

	for (first = 0; first < count; first += AT_MAX_BATCH)
		EXPECT(send_request(many(first, MIN(count - first, AT_MAX_BATCH))), 0);
}

static void check_limits(void)
{
	struct nlmsghdr *message = request(AT_CMD_BATCH, 0);
	int i;

	for (i = 0; i <= AT_MAX_BATCH; i++)
		with_change(message, NO_SUCH_ID + i, 0);
	REFUSED(message, E2BIG, "at most 4096");

	/* Enough for a dump of many messages. */
	fill(1000);
	EXPECT(send_request(with(request(AT_CMD_GET, NLM_F_DUMP), AT_A_WANT_STATS, 0, 0)), 1000);
}

/* With lease_seconds at 3. */
static void check_lease(void)
{
	uint64_t kept = make_cgroup("check", 0), renewed = make_cgroup("check", 1);
	uint64_t lapsing = make_cgroup("check", 2);
	int polls;

	EXPECT(send_request(single(AT_CMD_SET, kept, 0)), 0);
	EXPECT(send_request(as_agent(pair(renewed, 0, lapsing, 0))), 0);
	for (polls = 0; polls < 100 && has_entry(lapsing); polls++) {
		EXPECT(has_entry(renewed), 1);
		EXPECT(send_request(as_agent(single(AT_CMD_SET, renewed, 0))), 0);
		usleep(200000);
	}
	EXPECT(polls >= 5, 1);
	EXPECT(has_entry(kept) && has_entry(renewed) && !has_entry(lapsing), 1);
}

static const struct {
	const char *name;
	void (*run)(void);
} checks[] = {
	{ "refusals", check_refusals },
	{ "batch", check_batch },
	{ "limits", check_limits },
	{ "lease", check_lease },
};

/* For CPUs below 32. */
static bool set(uint64_t id, char *const *cpus)
{
	uint32_t word = 0;

	while (*cpus)
		word |= 1U << atoi(*cpus++);
	EXPECT(send_request(with(single(AT_CMD_SET, id, NO_MASK), AT_A_MASK, sizeof(word), word)),
	       0);
	return failed;
}

/* Begins a dump, and leaves it unread in a child. Only one of many entries stays unfinished. */
static bool hold(int seconds)
{
	const struct nlmsghdr *message = request(AT_CMD_GET, NLM_F_DUMP);

	if (mnl_socket_sendto(genl.socket, message, message->nlmsg_len) < 0)
		return true;
	if (!fork())
		sleep(seconds);
	return false;
}

struct rate {
	uint64_t waker, wakee;
	unsigned int sum;
};

static int add_rate(const struct nlmsghdr *message, void *data)
{
	struct rate *wanted = data, got = {};
	const struct nlattr *attr;

	mnl_attr_for_each(attr, message, GENL_HDRLEN) {
		if (mnl_attr_get_type(attr) == AT_A_WAKER_ID)
			got.waker = mnl_attr_get_u64(attr);
		else if (mnl_attr_get_type(attr) == AT_A_CGROUP_ID)
			got.wakee = mnl_attr_get_u64(attr);
		else if (mnl_attr_get_type(attr) == AT_A_RATE)
			got.sum = mnl_attr_get_u32(attr);
	}
	if (got.waker == wanted->waker && got.wakee == wanted->wakee)
		wanted->sum += got.sum;
	return 0;
}

static bool print_rate(const char *waker, const char *wakee)
{
	struct rate rate = { strtoull(waker, NULL, 10), strtoull(wakee, NULL, 10), 0 };

	EXPECT(at_genl_talk(&genl, request(AT_CMD_GET_WAKEUPS, NLM_F_DUMP), add_rate, &rate,
			    &refusal),
	       0);
	printf("%u\n", rate.sum);
	return failed;
}

int main(int argc, char **argv)
{
	size_t i;

	connect_to_module();
	if (argc == 2 && !strcmp(argv[1], "count")) {
		printf("%d\n", count_entries());
		return AT_EXIT_DONE;
	}
	if (argc == 2 && !strcmp(argv[1], "stats"))
		return send_request(with(request(AT_CMD_GET, NLM_F_DUMP), AT_A_WANT_STATS, 0, 0)) <
		       1;
	if (argc >= 4 && !strcmp(argv[1], "set"))
		return set(strtoull(argv[2], NULL, 10), argv + 3);
	if (argc == 3 && !strcmp(argv[1], "fill")) {
		fill(atoi(argv[2]));
		return failed;
	}
	if (argc == 4 && !strcmp(argv[1], "wakeups"))
		return print_rate(argv[2], argv[3]);
	if (argc == 3 && !strcmp(argv[1], "hold"))
		return hold(atoi(argv[2]));
	for (i = 0; argc == 2 && i < ARRAY_SIZE(checks); i++) {
		if (!strcmp(argv[1], checks[i].name)) {
			checks[i].run();
			return failed;
		}
	}
	return AT_EXIT_USAGE;
}
