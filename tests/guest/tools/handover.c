// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: handover CPU
 * Wakes a child 100 times from CPU with WF_CURRENT_CPU, which a seccomp supervisor can ask for, and
 * prints how often the child then ran there. Prints "unsupported" if the kernel has no such wakeup.
 */
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/base/error.h"

#define ROUNDS 100

#ifndef SECCOMP_IOCTL_NOTIF_SET_FLAGS
#define SECCOMP_IOCTL_NOTIF_SET_FLAGS SECCOMP_IOW(4, __u64)
#define SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP 1UL
#endif

/* From now on, getppid() sleeps until it is answered through the descriptor returned. */
static int supervise_getppid(void)
{
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getppid, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
	};
	const struct sock_fprog filter = { sizeof(steps) / sizeof(steps[0]), steps };

	return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER,
		       &filter);
}

static int count_arrivals(int cpu)
{
	int arrivals = 0;

	for (int i = 0; i < ROUNDS; i++) {
		syscall(SYS_getppid);
		arrivals += sched_getcpu() == cpu;
	}
	return arrivals;
}

static bool answer(int listener)
{
	struct seccomp_notif_resp response = { 0 };
	struct seccomp_notif request = { 0 };

	if (ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &request))
		return false;
	usleep(5000); /* A caller that is not asleep yet would need no CPU chosen. */
	response.id = request.id;
	return !ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
}

int main(int argc, char **argv)
{
	const int listener = supervise_getppid();
	cpu_set_t only;
	int cpu;

	if (argc != 2)
		return AT_EXIT_USAGE;
	if (listener < 0)
		return AT_EXIT_FAILED;
	if (ioctl(listener, SECCOMP_IOCTL_NOTIF_SET_FLAGS, SECCOMP_USER_NOTIF_FD_SYNC_WAKE_UP)) {
		if (errno != EINVAL)
			return AT_EXIT_FAILED;
		puts("unsupported");
		return AT_EXIT_DONE;
	}

	cpu = atoi(argv[1]);
	if (!fork()) {
		close(listener);
		printf("%d\n", count_arrivals(cpu));
		return AT_EXIT_DONE;
	}

	CPU_ZERO(&only);
	CPU_SET(cpu, &only);
	if (sched_setaffinity(0, sizeof(only), &only))
		return AT_EXIT_FAILED;
	for (int i = 0; i < ROUNDS; i++)
		if (!answer(listener))
			return AT_EXIT_FAILED;
	wait(NULL);
	return AT_EXIT_DONE;
}
