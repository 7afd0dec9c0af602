// SPDX-License-Identifier: GPL-2.0
#include "managers.h"

#include <fnmatch.h>
#include <stdbool.h>
#include <string.h>

#include "lib/base/error.h"

#define CONTAINER_ID_DIGITS 64

/* The first row that matches decides. In @path, a star matches slashes too. */
static const struct layout {
	const char *name;
	enum at_kind kind;
	const char *path;
} layouts[] = {
	/* kubelet. A pod's containers share data and talk to each other, so they stay together. */
	{ "*kubepods*-pod*.slice", AT_KIND_CONTAINER, NULL },
	{ "pod*", AT_KIND_CONTAINER, "*/kubepods/*" },
	{ "kubepods", AT_KIND_PARENT, NULL },

	/* Podman and CRI-O */
	{ "libpod-conmon-*", AT_KIND_HELPER, NULL },
	{ "crio-conmon-*", AT_KIND_HELPER, NULL },
	{ "conmon", AT_KIND_HELPER, "*/libpod_parent/conmon" },
	{ "*-libpod_pod_*.slice", AT_KIND_CONTAINER, NULL },
	{ "libpod-*", AT_KIND_CONTAINER, NULL },
	{ "crio-*.scope", AT_KIND_CONTAINER, NULL },

	/* Docker and containerd under systemd. Without it they use the bare ID. */
	{ "docker-*.scope", AT_KIND_CONTAINER, NULL },
	{ "nerdctl-*.scope", AT_KIND_CONTAINER, NULL },
	{ "cri-containerd-*.scope", AT_KIND_CONTAINER, NULL },

	/* libvirt, with and without systemd, and LXC */
	{ "machine-*.scope", AT_KIND_CONTAINER, NULL },
	{ "*.libvirt-*", AT_KIND_CONTAINER, NULL },
	{ "lxc.payload.*", AT_KIND_CONTAINER, NULL },
	{ "lxc.monitor.*", AT_KIND_HELPER, NULL },

	/* systemd */
	{ "init.scope", AT_KIND_HELPER, NULL },
	{ "user.slice", AT_KIND_USERS, NULL },
	{ "user@*.service", AT_KIND_USERS, NULL },
	{ "*.slice", AT_KIND_PARENT, NULL },
	{ "*.service", AT_KIND_UNIT, NULL },
	{ "*.scope", AT_KIND_UNIT, NULL },
	{ "*.mount", AT_KIND_HELPER, NULL },
	{ "*.socket", AT_KIND_HELPER, NULL },
	{ "*.swap", AT_KIND_HELPER, NULL },
};

static bool is_container_id(const char *name)
{
	const size_t digits = strspn(name, "0123456789abcdef");

	return digits == CONTAINER_ID_DIGITS && !name[digits];
}

enum at_kind at_kind_of(const char *path)
{
	const char *name = strrchr(path, '/') + 1;

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		const struct layout *layout = &layouts[i];

		if (!fnmatch(layout->name, name, 0) &&
		    (!layout->path || !fnmatch(layout->path, path, 0)))
			return layout->kind;
	}
	return is_container_id(name) ? AT_KIND_CONTAINER : AT_KIND_PLAIN;
}
