#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Usage: teardown.sh UNITDIR
# Undoes on the running host what setup.sh did, before `make uninstall` deletes the files.
set -eu

packaging/source.sh check /usr/src

unit=$1/affinity-tailor.service
if [ -d /run/systemd/system ] && [ -e "$unit" ] &&
	systemctl cat affinity-tailor >/dev/null 2>&1; then
	systemctl disable --now affinity-tailor
	systemctl reset-failed affinity-tailor 2>/dev/null || true
	rm "$unit"
	systemctl daemon-reload
fi
packaging/module.sh unload
packaging/module.sh remove
