// SPDX-License-Identifier: GPL-2.0
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "lib/base/file.h"
#include "lib/kernel/livepatch.h"
#include "lib/kernel/sysfs.h"

static const char *const needed_options[] = {
	"CONFIG_SMP",
	"CONFIG_CGROUPS",
	"CONFIG_FAIR_GROUP_SCHED",
	"CONFIG_DYNAMIC_FTRACE_WITH_DIRECT_CALLS",
	"CONFIG_KPROBES",
	"CONFIG_KALLSYMS_ALL",
	"CONFIG_DEBUG_INFO_BTF",
	"CONFIG_BPF_SYSCALL",
};

/* module/compat/Kbuild has the reasons. */
static const struct {
	const char *option;
	bool only_on_arm64;
} refused_options[] = {
	{ "CONFIG_PREEMPT_RT", false },
	{ "CONFIG_ARM64_BTI_KERNEL", true },
	{ "CONFIG_CFI", true },
	{ "CONFIG_CFI_CLANG", true },
};

static const char *const patched_functions[] = {
	"select_task_rq_fair", "can_migrate_task", "task_tick_fair",
	"need_active_balance", "migrate_task_to",  "migrate_swap",
};

static char *read_config(const struct host *host)
{
	size_t size;
	char *config = host_read(host, &size, "/boot/config-%s", host->release);

	if (!config)
		config = host_read(host, &size, "/lib/modules/%s/config", host->release);
	if (!config)
		config = host_read(host, &size, "/lib/modules/%s/build/.config", host->release);
	return config;
}

/* Every configuration starts with a comment, so each option follows a newline. */
static bool has_option(const char *config, const char *option)
{
	char *line = at_format("\n%s=y", option);
	const bool has = strstr(config, line);

	free(line);
	return has;
}

static void list_missing(const char *config, char *missing, size_t size)
{
	if (!has_option(config, "CONFIG_X86_64") && !has_option(config, "CONFIG_ARM64"))
		list_append(missing, size, "CONFIG_X86_64 or CONFIG_ARM64");
	for (size_t i = 0; i < ARRAY_SIZE(needed_options); i++) {
		if (!has_option(config, needed_options[i]))
			list_append(missing, size, needed_options[i]);
	}
}

static const char *find_refused(const char *config)
{
	for (size_t i = 0; i < ARRAY_SIZE(refused_options); i++) {
		if (has_option(config, refused_options[i].option) &&
		    (!refused_options[i].only_on_arm64 || has_option(config, "CONFIG_ARM64")))
			return refused_options[i].option;
	}
	return NULL;
}

enum verdict check_options(const struct host *host, struct finding *finding)
{
	char *config = read_config(host), missing[256] = "";
	const bool known = config || host->loaded;
	const char *refused = config ? find_refused(config) : NULL;

	if (config)
		list_missing(config, missing, sizeof(missing));
	free(config);
	if (refused) {
		advise(finding, "boot a kernel without it, such as Debian 13's default one");
		return found(finding, VERDICT_FAIL, "%s has %s, which is not supported",
			     host->release, refused);
	}
	if (!known && !host_has(host, "/sys/kernel/btf/vmlinux"))
		list_append(missing, sizeof(missing), "CONFIG_DEBUG_INFO_BTF");
	if (*missing) {
		advise(finding,
		       "boot a kernel with these options, such as Debian 13's default one");
		return found(finding, VERDICT_FAIL, "%s lacks %s", host->release, missing);
	}
	if (!known)
		return found(finding, VERDICT_SKIP,
			     "BTF is there; no /boot/config-%s tells the rest", host->release);
	return found(finding, VERDICT_OK, "%s has every option needed", host->release);
}

enum verdict check_headers(const struct host *host, struct finding *finding)
{
	if (host_has(host, "/lib/modules/%s/build/Makefile", host->release))
		return found(finding, VERDICT_OK, "/lib/modules/%s/build", host->release);
	advise(finding, "install them: 'apt install linux-headers-%s', or kernel-devel on RHEL",
	       host->release);
	return found(finding, module_at_hand(host) ? VERDICT_WARN : VERDICT_FAIL,
		     "no headers for %s, so DKMS cannot build the module", host->release);
}

/* Leaves the first place where a file system of @type is mounted in @dir. */
static bool find_mount(const struct host *host, const char *type, char dir[PATH_MAX])
{
	char *path = at_format("%s/proc/self/mounts", host->root);
	FILE *mounts = setmntent(path, "re");
	const struct mntent *mount;

	free(path);
	if (!mounts)
		return false;
	while ((mount = getmntent(mounts)) && strcmp(mount->mnt_type, type))
		continue;
	if (mount)
		snprintf(dir, PATH_MAX, "%s", mount->mnt_dir);
	endmntent(mounts);
	return mount;
}

enum verdict check_cgroup(const struct host *host, struct finding *finding)
{
	char dir[PATH_MAX];
	const bool v1 = find_mount(host, "cgroup", dir);

	if (find_mount(host, "cgroup2", dir))
		return found(finding, VERDICT_OK, "v2 at %s%s", dir,
			     v1 ? " (hybrid: masks follow the v2 tree alone)" : "");
	advise(finding, "%s",
	       v1 ? "boot with systemd.unified_cgroup_hierarchy=1" :
		    "run 'mount -t cgroup2 none /sys/fs/cgroup'");
	return found(finding, VERDICT_FAIL, "%s",
		     v1 ? "only cgroup v1 is mounted" : "cgroup v2 is not mounted");
}

enum verdict check_ftrace(const struct host *host, struct finding *finding)
{
	if (!host_has(host, "/proc/sys/kernel/ftrace_enabled")) {
		advise(finding, "boot a kernel with CONFIG_DYNAMIC_FTRACE");
		return found(finding, VERDICT_FAIL, "this kernel has no function tracer");
	}
	if (!at_file_is("0", "%s/proc/sys/kernel/ftrace_enabled", host->root))
		return found(finding, VERDICT_OK, "enabled");
	advise(finding, "run 'sysctl kernel.ftrace_enabled=1'");
	return found(finding, VERDICT_FAIL, "switched off, and the hooks need it");
}

/* The first of our functions that the livepatch @name replaces too, or NULL. */
static const char *find_conflict(const struct host *host, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(patched_functions); i++) {
		glob_t matches = at_file_glob("%s" AT_LIVEPATCH_DIR "/%s/vmlinux/%s,*", host->root,
					      name, patched_functions[i]);
		const size_t count = matches.gl_pathc;

		globfree(&matches);
		if (count)
			return patched_functions[i];
	}
	return NULL;
}

static enum verdict check_other_patches(const struct host *host, const glob_t *patches,
					struct finding *finding)
{
	char others[256] = "";

	for (size_t i = 0; i < patches->gl_pathc; i++) {
		const char *name = basename(patches->gl_pathv[i]);
		const char *function = find_conflict(host, name);

		if (!strcmp(name, AT_MODULE_NAME))
			continue;
		if (function) {
			advise(finding,
			       "only one of the two can work: boot a kernel that needs no %s, or keep it and run 'atctl unload'",
			       name);
			return found(finding, VERDICT_FAIL, "%s also patches %s", name, function);
		}
		list_append(others, sizeof(others), name);
	}
	return found(finding, VERDICT_OK, "%s%s", *others ? "no conflict with " : "no others",
		     others);
}

enum verdict check_livepatches(const struct host *host, struct finding *finding)
{
	glob_t patches = at_file_glob("%s" AT_LIVEPATCH_DIR "/*", host->root);
	const enum verdict verdict = check_other_patches(host, &patches, finding);
	struct at_transition transition;
	char *holdouts;

	globfree(&patches);
	if (verdict != VERDICT_OK || !at_livepatch_find_transition(host->root, &transition))
		return verdict;
	holdouts = at_livepatch_holdouts(host->root, &transition);
	advise(finding, "wait a few seconds; if it lasts, wake or end what holds it up");
	found(finding, VERDICT_WARN, "%s is being %s, and waits for %s", transition.patch,
	      transition.enabling ? "enabled" : "disabled", holdouts);
	free(holdouts);
	return VERDICT_WARN;
}

enum verdict check_sched_ext(const struct host *host, struct finding *finding)
{
	char name[128];

	if (!host_has(host, "/sys/kernel/sched_ext/state"))
		return found(finding, VERDICT_OK, "not in this kernel");
	if (at_file_is("disabled", "%s/sys/kernel/sched_ext/state", host->root))
		return found(finding, VERDICT_OK, "no scheduler is loaded");
	at_file_read(name, sizeof(name), "%s/sys/kernel/sched_ext/root/ops", host->root);
	advise(finding, "stop the program that loaded it, as with 'systemctl stop scx'");
	return found(finding, VERDICT_FAIL, "the scheduler '%s' places tasks, so masks do nothing",
		     name);
}
