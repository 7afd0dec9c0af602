affinity-tailord(8)

; SPDX-License-Identifier: GPL-2.0

# NAME

affinity-tailord - give each workload a mask of preferred CPUs

# SYNOPSIS

*affinity-tailord* [_OPTION_]...

# DESCRIPTION

*affinity-tailord* finds the services, containers, pods and virtual machines in
the cgroup v2 tree, samples their CPU use each second, and gives each a mask of
preferred CPUs through the *affinity_tailor* kernel module. A new workload has
its first mask after about four seconds. A mask is a hint: no task's affinity,
cpuset, weight or quota is changed.

It runs in the foreground, logs to standard error and needs no configuration.
Setting masks takes *CAP_SYS_NICE*. While the module is not loaded it keeps
measuring and waits. Only one agent steers at a time; a second one exits.

The agent's masks lapse 30 seconds after it last renewed them, and an agent that
starts before then adopts them. It plans around the entries made with
*atctl set*, and gives no mask to a workload at or below one.

# OPTIONS

*-c*, *--config* _FILE_
	Read _FILE_, which must exist, instead of _/etc/affinity-tailor.conf_.

*--check-config*
	Check the configuration, print the settings that would apply, and exit.

*-n*, *--dry-run*
	Log the masks, but set none. This needs neither privilege nor the module,
	and can run beside another agent.

*--record* _FILE_
	Append each sample to the trace _FILE_, for *atctl replay*; *-* is standard
	output. A file that holds anything else is refused. Recording stops at the
	1 GiB that *replay* reads.

*--cgroup-root* _DIR_
	Where the host's cgroup v2 tree is mounted, if not in the usual place. It
	may be read-only.

*-h*, *--help*; *-V*, *--version*
	Print a summary or the version, and exit.

These override the keys of the same name in *affinity-tailor.conf*(5):

*--algorithm* _NAME_++
*--window-samples* _N_++
*--percentile* _P_++
*--warmup-samples* _N_++
*--interval-ms* _N_++
*--shrink-delay* _SECONDS_++
*--reserved-cpus* _MASK_++
*--metrics-file* _FILE_

# THE LOG

Each change of a mask is one line: the cgroup, the old and new masks, the reason
and the demand in CPUs.

```
/system.slice/db.service: 0-3 -> 0-7: demand grew (demand 5.20)
```

A fault that lasts is logged once. Control characters and invalid UTF-8 in names
appear as \\xNN.

# SIGNALS

*SIGHUP*
	Read the configuration again. If it is bad, log the file and line and keep
	the old settings. Samples are kept either way.

*SIGTERM*, *SIGINT*
	Exit, and leave the masks to lapse. To stop steering at once, run
	*atctl disable*.

# ENVIRONMENT

*AFFINITY_TAILOR_CGROUP_ROOT*
	The default for *--cgroup-root*.

*NOTIFY_SOCKET*, *WATCHDOG_USEC*
	If set, readiness, status and watchdog pings are sent as *sd_notify*(3)
	describes. The agent is ready after its first tick, with or without the
	module.

# FILES

_/etc/affinity-tailor.conf_
	The optional configuration.

_/sys/fs/cgroup_
	A steering agent holds a *flock*(2) on this directory. *lslocks*(8) shows
	who has it.

# EXIT STATUS

*0*
	Stopped by a signal, or the configuration is valid.

*1*
	Failed: a bad configuration, no cgroup v2, missing privilege, another agent,
	or a trace or metrics file that cannot be written at the start.

*2*
	Wrong usage.

# EXAMPLES

See what it would do, as any user:

```
affinity-tailord --dry-run
```

Record an hour of this machine's load, and replay it:

```
timeout 1h affinity-tailord --dry-run --record load.csv
atctl replay --trace load.csv
```

# SEE ALSO

*affinity-tailor.conf*(5), *atctl*(8), *cgroups*(7)
