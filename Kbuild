# SPDX-License-Identifier: GPL-2.0

obj-m := affinity_tailor.o
affinity_tailor-y := module/main.o \
	$(addprefix module/control/,change.o netlink.o read.o sysfs.o wakeups.o) \
	$(addprefix module/patch/,ftrace.o patch.o report.o selftest.o state.o) \
	$(addprefix module/sched/,balance.o capacity.o free.o hooks.o machine.o move.o select.o shares.o \
		wait.o wakeups.o) \
	$(addprefix module/table/,account.o cgroups.o events.o table.o) \
	$(addprefix module/compat/,layout.o symbols.o tracepoints.o)
affinity_tailor-$(CONFIG_LIVEPATCH) += $(addprefix module/patch/,exiting.o livepatch.o)

at-version := $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' $(src)/dkms.conf)
ccflags-y := -I$(src)/include -I$(src)/module -I$(obj)/module/compat -DAT_VERSION='"$(at-version)"' \
	-D'pr_fmt(fmt)=KBUILD_MODNAME ": " fmt'

include $(src)/module/compat/Kbuild
