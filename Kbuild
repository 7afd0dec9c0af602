# SPDX-License-Identifier: GPL-2.0

obj-m := affinity_tailor.o
affinity_tailor-y := $(addprefix module/, \
	account.o cgroups.o departed.o hooks.o lookup.o machine.o main.o mover.o netlink.o patch.o \
	policy.o provoke.o pullback.o state.o sysfs.o table.o compat/layout.o compat/symbols.o)

at-version := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' $(src)/dkms.conf)
ccflags-y := -I$(src)/include -I$(obj)/module/compat -DAT_VERSION='"$(at-version)"' \
	-D'pr_fmt(fmt)=KBUILD_MODNAME ": " fmt'

include $(src)/module/compat/Kbuild
