/* SPDX-License-Identifier: GPL-2.0 */
/* Why a cgroup has its mask, or none, from what the module, the agent and the rules say. No I/O. */
#ifndef ATCTL_EXPLANATION_H
#define ATCTL_EXPLANATION_H

#include "agent/config/rules.h"
#include "atctl/cli/agent.h"
#include "lib/kernel/status.h"

struct explanation {
	const char *path;
	bool populated;
	struct at_module_state module;
	struct at_named_entry in_force; /* its name is NULL if there is none */
	const struct at_report *agent;
	const struct at_rules *rules;
};

void explanation_print(FILE *out, const struct explanation *explanation);
struct json_object *explanation_json(const struct explanation *explanation);

#endif
