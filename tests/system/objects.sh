#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: objects.sh VERSION
# Runs in payload.sh's container. Compiles the module as a guest's DKMS will, with the same compiler
# and paths, and leaves ccache's packages and its cache in /into.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive HOME=/root PATH=/usr/lib/ccache:$PATH

mkdir -p /into/ccache/partial
apt-get -qq update
apt-get -qq install --no-install-recommends -o Dir::Cache::Archives=/into/ccache ccache >/dev/null
apt-get -qq install --no-install-recommends dkms pahole >/dev/null
# Installing the headers would install their kernels.
for deb in /minimal/repository/linux-{base,headers,kbuild}-[0-9]*.deb; do
	[[ ! -e $deb ]] || dpkg-deb --fsys-tarfile "$deb" | tar -C / -x --keep-directory-symlink
done

cd /source
packaging/source.sh install /usr/src "$1" Kbuild dkms.conf module include/uapi
for release in /minimal/{old,new}/release; do
	dkms build "affinity-tailor/$1" -k "$(<"$release")" ||
		{ cat "/var/lib/dkms/affinity-tailor/$1/build/make.log" && exit 1; }
done
tar -C $HOME -cf /into/objects.tar .cache/ccache
