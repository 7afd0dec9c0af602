// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "lib/base/file.h"

#define EFIVARS "/sys/firmware/efi/efivars/"
#define GLOBAL_GUID "-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define DATABASE_GUID "-d719b2cb-3d3a-4596-a3bc-dad00e67656f"
#define SHIM_GUID "-605dab50-e046-4300-abb6-3dd810dd8b23"
#define ATTRIBUTES_SIZE 4 /* efivarfs puts a variable's attributes before its value */

#define DEFAULT_CERTIFICATE "/var/lib/dkms/mok.pub"
#define UBUNTU_CERTIFICATE "/var/lib/shim-signed/mok/MOK.der"

struct certificate {
	char path[256];
};

static const char *const trusted_lists[] = { "/sys/firmware/efi/mok-variables/MokListRT",
					     EFIVARS "MokListRT" SHIM_GUID,
					     EFIVARS "db" DATABASE_GUID };

static bool secure_boot_is_on(const struct host *host)
{
	size_t size;
	char *value = host_read(host, &size, EFIVARS "SecureBoot" GLOBAL_GUID);
	const bool on = value && size > ATTRIBUTES_SIZE && value[ATTRIBUTES_SIZE];

	free(value);
	return on;
}

/* DKMS's settings are a shell script, in which the last assignment wins. */
static void read_dkms_setting(const char *file, struct certificate *certificate)
{
	FILE *in = fopen(file, "re");
	char line[512], value[sizeof(certificate->path)];

	if (!in)
		return;
	while (fgets(line, sizeof(line), in)) {
		if (sscanf(line, " mok_certificate=%255s", value) == 1)
			sscanf(value + strspn(value, "\"'"), "%255[^\"']", certificate->path);
	}
	fclose(in);
}

/* The one that DKMS signs with. On Debian, a key in Ubuntu's place is not DKMS's unless it is told. */
static struct certificate find_certificate(const struct host *host)
{
	glob_t files = at_file_glob("%s/etc/dkms/framework.conf.d/*.conf", host->root);
	char *main_file = at_format("%s/etc/dkms/framework.conf", host->root);
	struct certificate certificate = { DEFAULT_CERTIFICATE };

	if (!host_has(host, DEFAULT_CERTIFICATE) && host_has(host, UBUNTU_CERTIFICATE))
		certificate = (struct certificate){ UBUNTU_CERTIFICATE };
	read_dkms_setting(main_file, &certificate);
	for (size_t i = 0; i < files.gl_pathc; i++)
		read_dkms_setting(files.gl_pathv[i], &certificate);
	free(main_file);
	globfree(&files);
	return certificate;
}

/* An EFI signature list holds certificates in DER as they are, so no parser is needed. */
static bool list_holds(const struct host *host, const char *list, const char *certificate)
{
	size_t list_size, der_size;
	char *keys = host_read(host, &list_size, "%s", list);
	char *der = host_read(host, &der_size, "%s", certificate);
	const bool holds = keys && der && der_size && memmem(keys, list_size, der, der_size);

	free(keys);
	free(der);
	return holds;
}

static bool is_enrolled(const struct host *host, const char *certificate)
{
	for (size_t i = 0; i < ARRAY_SIZE(trusted_lists); i++)
		if (list_holds(host, trusted_lists[i], certificate))
			return true;
	return false;
}

enum verdict check_secure_boot(const struct host *host, struct finding *finding)
{
	const struct certificate dkms = find_certificate(host);
	const char *certificate = dkms.path;
	const char *first = host_has(host, "/usr/bin/mokutil") ? "" : "install mokutil, ";

	if (!secure_boot_is_on(host))
		return found(finding, VERDICT_OK, "off");
	if (is_enrolled(host, certificate))
		return found(finding, VERDICT_OK, "on, and %s is enrolled", certificate);
	if (host->loaded)
		return found(finding, VERDICT_OK, "on, and the kernel accepted the module");
	if (!host_has(host, "%s", certificate)) {
		advise(finding,
		       "%sinstall openssl and the module, which makes one, then run 'mokutil --import %s' and reboot",
		       first, certificate);
		return found(finding, VERDICT_FAIL, "on, and DKMS has no signing key");
	}
	if (list_holds(host, EFIVARS "MokNew" SHIM_GUID, certificate))
		advise(finding, "it is waiting: reboot, and choose 'Enroll MOK' at the console");
	else
		advise(finding, "%srun 'mokutil --import %s', reboot, and choose 'Enroll MOK'",
		       first, certificate);
	return found(finding, VERDICT_FAIL, "on, and %s is not enrolled", certificate);
}

/* The file lists every mode, the present one in brackets. */
static void read_lockdown(const struct host *host, char mode[32])
{
	char modes[128];
	const char *present;

	at_file_read(modes, sizeof(modes), "%s/sys/kernel/security/lockdown", host->root);
	present = strchr(modes, '[');
	if (present)
		sscanf(present, "[%31[^]]", mode);
}

enum verdict check_lockdown(const struct host *host, struct finding *finding)
{
	const struct certificate dkms = find_certificate(host);
	char mode[32] = "none";

	if (at_file_is("1", "%s/proc/sys/kernel/modules_disabled", host->root)) {
		advise(finding, "only a reboot undoes it; load the module before it is set");
		return found(finding, host->loaded ? VERDICT_WARN : VERDICT_FAIL,
			     "kernel.modules_disabled=1: no module can be loaded or removed");
	}
	read_lockdown(host, mode);
	if (!strcmp(mode, "none") &&
	    !at_file_is("Y", "%s/sys/module/module/parameters/sig_enforce", host->root))
		return found(finding, VERDICT_OK, "modules need no signature");
	if (host->loaded || is_enrolled(host, dkms.path))
		return found(finding, VERDICT_OK, "mode %s; modules must be signed, and ours is",
			     mode);
	advise(finding, "%s",
	       secure_boot_is_on(host) ?
		       "enrol DKMS's key, as under secure-boot" :
		       "sign it with a key that this kernel trusts, or boot without lockdown= and module.sig_enforce");
	return found(finding, VERDICT_FAIL,
		     "mode %s; modules must be signed, and DKMS's key is not trusted", mode);
}
