// SPDX-License-Identifier: GPL-2.0
#include "events.h"

#include <perfmon/pfmlib_perf_event.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"

#define FILLS "DEMAND_DATA_CACHE_FILLS_FROM_SYSTEM"
#define ZEN3_FILLS FILLS ":EXT_CACHE_LCL:MEM_IO_LCL:EXT_CACHE_RMT:MEM_IO_RMT"
#define ZEN4_FILLS FILLS ":NEAR_CACHE_NEAR_FAR:DRAM_IO_NEAR:FAR_CACHE_NEAR_FAR:DRAM_IO_FAR"
#define ANY_PROCESSOR "LIBPFM_ENCODE_INACTIVE"

/* The kernel translates these for the processor. */
static const struct event_code generic[] = {
	[COUNTER_MIGRATIONS] = { PERF_TYPE_SOFTWARE, PERF_COUNT_SW_CPU_MIGRATIONS },
	[COUNTER_INSTRUCTIONS] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_INSTRUCTIONS },
	[COUNTER_CYCLES] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_CPU_CYCLES },
	[COUNTER_LLC_MISSES] = { PERF_TYPE_HW_CACHE,
				 PERF_COUNT_HW_CACHE_LL | PERF_COUNT_HW_CACHE_OP_READ << 8 |
					 PERF_COUNT_HW_CACHE_RESULT_MISS << 16 },
	[COUNTER_BRANCH_MISSES] = { PERF_TYPE_HARDWARE, PERF_COUNT_HW_BRANCH_MISSES },
};

/* Only the code is taken. libpfm4 would also leave out the time in virtual machines. */
static bool look_up(const char *name, struct event_code *code)
{
	struct perf_event_attr attr = {};
	pfm_perf_encode_arg_t request = { .attr = &attr, .size = sizeof(request) };

	if (pfm_get_os_event_encoding(name, PFM_PLM0 | PFM_PLM3, PFM_OS_PERF_EVENT, &request))
		return false;
	*code = (struct event_code){ attr.type, attr.config };
	return true;
}

static bool is_zen5(void)
{
	char cpu[128];

	at_file_read(cpu, sizeof(cpu), "/proc/cpuinfo");
	return strstr(cpu, "AuthenticAMD") && strstr(cpu, "cpu family\t: 26\n");
}

/*
 * On Zen the kernel has no generic event for the L3, so count the demand fills from memory or from
 * another die's cache. libpfm4 4.13 does not know Zen 5, which has the same event as Zen 4.
 */
static void find_llc_misses(struct event_code *code)
{
	bool ready;

	setenv(ANY_PROCESSOR, "1", 1);
	ready = pfm_initialize() == PFM_SUCCESS;
	unsetenv(ANY_PROCESSOR);
	if (ready && !look_up(ZEN3_FILLS, code) && !look_up(ZEN4_FILLS, code) && is_zen5())
		look_up("amd64_fam19h_zen4::" ZEN4_FILLS, code);
}

struct event_code event_code_of(enum counter_kind kind)
{
	struct event_code code = generic[kind];

	if (kind == COUNTER_LLC_MISSES)
		find_llc_misses(&code);
	return code;
}
