/* SPDX-License-Identifier: GPL-2.0 */
/* Turns a workload, or a group of them, into one request for an allocator. */
#ifndef AT_REQUEST_H
#define AT_REQUEST_H

#include "assignment.h"
#include "problem/problem.h"

/* The same index leads to a workload and to its result, whose history is up to date. */
struct at_candidates {
	const struct at_workload *workloads;
	struct at_assignment *results;
};

/*
 * Adds a request for the @count workloads at @members, which must outlive it. Returns false, having
 * added nothing, if one workload may use none of the problem's CPUs, or several have too few of
 * them in common.
 */
bool at_request_add(struct at_problem *problem, const struct at_candidates *all,
		    const size_t *members, size_t count);

#endif
