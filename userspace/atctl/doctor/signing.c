// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checkup.h"
#include "lib/base/file.h"

#define EFIVARS "/sys/firmware/efi/efivars/"
#define GLOBAL_GUID "-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define DATABASE_GUID "-d719b2cb-3d3a-4596-a3bc-dad00e67656f"
#define SHIM_GUID "-605dab50-e046-4300-abb6-3dd810dd8b23"
#define ATTRIBUTES_SIZE 4 /* efivarfs puts a variable's attributes before its value */

/* Where DKMS keeps the certificate that it signs with: on Ubuntu, and elsewhere. */
static const char *const certificates[] = { "/var/lib/shim-signed/mok/MOK.der",
					    "/var/lib/dkms/mok.pub" };

static const char *const trusted_lists[] = { "/sys/firmware/efi/mok-variables/MokListRT",
					     EFIVARS "MokListRT" SHIM_GUID,
					     EFIVARS "db" DATABASE_GUID };

static bool secure_boot_is_on(const struct patient *patient)
{
	size_t size;
	char *value = patient_read(patient, &size, EFIVARS "SecureBoot" GLOBAL_GUID);
	const bool on = value && size > ATTRIBUTES_SIZE && value[ATTRIBUTES_SIZE];

	free(value);
	return on;
}

static const char *find_certificate(const struct patient *patient)
{
	for (size_t i = 0; i < ARRAY_SIZE(certificates); i++)
		if (patient_has(patient, "%s", certificates[i]))
			return certificates[i];
	return NULL;
}

/* An EFI signature list holds certificates in DER as they are, so no parser is needed. */
static bool list_holds(const struct patient *patient, const char *list, const char *certificate)
{
	size_t list_size, der_size;
	char *keys = patient_read(patient, &list_size, "%s", list);
	char *der = patient_read(patient, &der_size, "%s", certificate);
	const bool holds = keys && der && der_size && memmem(keys, list_size, der, der_size);

	free(keys);
	free(der);
	return holds;
}

static bool is_enrolled(const struct patient *patient, const char *certificate)
{
	for (size_t i = 0; certificate && i < ARRAY_SIZE(trusted_lists); i++)
		if (list_holds(patient, trusted_lists[i], certificate))
			return true;
	return false;
}

enum verdict check_secure_boot(const struct patient *patient, struct finding *finding)
{
	const char *certificate = find_certificate(patient);

	if (!secure_boot_is_on(patient))
		return found(finding, VERDICT_OK, "off");
	if (is_enrolled(patient, certificate))
		return found(finding, VERDICT_OK, "on, and %s is enrolled", certificate);
	if (patient->loaded)
		return found(finding, VERDICT_OK, "on, and the kernel accepted the module");
	if (!certificate) {
		advise(finding,
		       "install the module, which makes one, then run 'mokutil --import %s' and reboot",
		       certificates[ARRAY_SIZE(certificates) - 1]);
		return found(finding, VERDICT_FAIL, "on, and DKMS has no signing key");
	}
	if (list_holds(patient, EFIVARS "MokNew" SHIM_GUID, certificate))
		advise(finding, "it is waiting: reboot, and choose 'Enroll MOK' at the console");
	else
		advise(finding, "run 'mokutil --import %s', reboot, and choose 'Enroll MOK'",
		       certificate);
	return found(finding, VERDICT_FAIL, "on, and %s is not enrolled", certificate);
}

/* The file lists every mode, the present one in brackets. */
static void read_lockdown(const struct patient *patient, char mode[32])
{
	char modes[128];
	const char *present;

	at_file_read(modes, sizeof(modes), "%s/sys/kernel/security/lockdown", patient->root);
	present = strchr(modes, '[');
	if (present)
		sscanf(present, "[%31[^]]", mode);
}

enum verdict check_lockdown(const struct patient *patient, struct finding *finding)
{
	char mode[32] = "none";

	if (at_file_is("1", "%s/proc/sys/kernel/modules_disabled", patient->root)) {
		advise(finding, "only a reboot undoes it; load the module before it is set");
		return found(finding, patient->loaded ? VERDICT_WARN : VERDICT_FAIL,
			     "kernel.modules_disabled=1: no module can be loaded or removed");
	}
	read_lockdown(patient, mode);
	if (!strcmp(mode, "none") &&
	    !at_file_is("Y", "%s/sys/module/module/parameters/sig_enforce", patient->root))
		return found(finding, VERDICT_OK, "modules need no signature");
	if (patient->loaded || is_enrolled(patient, find_certificate(patient)))
		return found(finding, VERDICT_OK, "mode %s; modules must be signed, and ours is",
			     mode);
	advise(finding, "%s",
	       secure_boot_is_on(patient) ?
		       "enrol DKMS's key, as under secure-boot" :
		       "sign it with a key that this kernel trusts, or boot without lockdown= and module.sig_enforce");
	return found(finding, VERDICT_FAIL,
		     "mode %s; modules must be signed, and DKMS's key is not trusted", mode);
}
