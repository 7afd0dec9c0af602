// SPDX-License-Identifier: GPL-2.0
#include "managers.h"

#include <fnmatch.h>
#include <string.h>

#include "lib/base/error.h"

/* A container's ID is eight of these. */
#define HEX8 "[0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f][0-9a-f]"

/* The first row that matches decides. In @path, a star matches slashes too. */
static const struct layout {
	const char *name;
	enum at_kind kind;
	bool may_own_cpus;
	const char *path;
} layouts[] = {
	/*
	 * kubelet. A pod's containers share data and talk to each other, so they stay together. Only
	 * a Guaranteed pod, which has no class in its path, gets CPUs from the static policy.
	 */
	{ "*kubepods-pod*.slice", .kind = AT_KIND_CONTAINER, .may_own_cpus = true },
	{ "pod*", .kind = AT_KIND_CONTAINER, .may_own_cpus = true, .path = "*/kubepods/pod*" },
	{ "*kubepods*-pod*.slice", .kind = AT_KIND_CONTAINER },
	{ "pod*", .kind = AT_KIND_CONTAINER, .path = "*/kubepods/*" },
	{ "kubepods", .kind = AT_KIND_PARENT },

	/* Podman and CRI-O */
	{ "libpod-conmon-*", .kind = AT_KIND_HELPER },
	{ "crio-conmon-*", .kind = AT_KIND_HELPER },
	{ "conmon", .kind = AT_KIND_HELPER, .path = "*/libpod_parent/conmon" },
	{ "*-libpod_pod_*.slice", .kind = AT_KIND_CONTAINER },
	{ "libpod-payload-*", .kind = AT_KIND_PAYLOAD },
	{ "libpod-*", .kind = AT_KIND_CONTAINER },
	{ "crio-*.scope", .kind = AT_KIND_CONTAINER },

	/* Docker and containerd: under systemd, beside it, and without it */
	{ "docker-*.scope", .kind = AT_KIND_CONTAINER },
	{ "nerdctl-*.scope", .kind = AT_KIND_CONTAINER },
	{ "cri-containerd-*.scope", .kind = AT_KIND_CONTAINER },
	{ "*.slice:*:*", .kind = AT_KIND_CONTAINER },
	{ HEX8 HEX8 HEX8 HEX8 HEX8 HEX8 HEX8 HEX8, .kind = AT_KIND_CONTAINER },

	/* libvirt, with and without systemd */
	{ "machine-*.scope", .kind = AT_KIND_CONTAINER },
	{ "*.libvirt-*", .kind = AT_KIND_CONTAINER },

	/* LXC, and Proxmox's layout of it */
	{ "lxc.payload.*", .kind = AT_KIND_CONTAINER },
	{ "lxc.monitor*", .kind = AT_KIND_HELPER },
	{ "lxc.pivot", .kind = AT_KIND_HELPER },
	{ "[0-9]*", .kind = AT_KIND_CONTAINER, .path = "/lxc/*" },

	/* Batch systems: Slurm, whatever it calls its jobs; HTCondor; and jobs named as such */
	{ "*slurmstepd.scope", .kind = AT_KIND_PARENT },
	{ "system", .kind = AT_KIND_HELPER, .path = "*slurmstepd.scope/system" },
	{ "*", .kind = AT_KIND_CONTAINER, .path = "*slurmstepd.scope/*" },
	{ "*_slot[0-9]*@*", .kind = AT_KIND_CONTAINER },
	{ "job[-_.][0-9]*", .kind = AT_KIND_CONTAINER },

	/* systemd */
	{ "init.scope", .kind = AT_KIND_HELPER },
	{ "user.slice", .kind = AT_KIND_USERS },
	{ "user@*.service", .kind = AT_KIND_USERS },
	{ "*.slice", .kind = AT_KIND_PARENT },
	{ "*.service", .kind = AT_KIND_UNIT },
	{ "*.scope", .kind = AT_KIND_UNIT },
	{ "*.mount", .kind = AT_KIND_HELPER },
	{ "*.socket", .kind = AT_KIND_HELPER },
	{ "*.swap", .kind = AT_KIND_HELPER },

	{ "*", .kind = AT_KIND_PLAIN },
};

static bool describes(const struct layout *layout, const char *path)
{
	return (!layout->path || !fnmatch(layout->path, path, 0)) &&
	       !fnmatch(layout->name, strrchr(path, '/') + 1, 0);
}

static const struct layout *layout_of(const char *path)
{
	const struct layout *layout = layouts;

	while (layout < layouts + ARRAY_SIZE(layouts) - 1 && !describes(layout, path))
		layout++;
	return layout;
}

enum at_kind at_kind_of(const char *path)
{
	return layout_of(path)->kind;
}

bool at_may_own_cpus(const char *path)
{
	return layout_of(path)->may_own_cpus;
}
