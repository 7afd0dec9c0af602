affinity-tailord(8)

; SPDX-License-Identifier: GPL-2.0

# NAME

affinity-tailord - give each workload a mask of preferred CPUs

# SYNOPSIS

*affinity-tailord* [_OPTION_]...

# DESCRIPTION

*affinity-tailord* finds the services, containers, pods and virtual machines in
the cgroup v2 tree, samples their CPU use, and gives each a mask of preferred
CPUs through the *affinity_tailor* module. That takes *CAP_SYS_NICE*. Without
the module it keeps measuring and waits.

It runs in the foreground and needs no configuration. It logs each change of a
mask with its reason, and a lasting fault once, to standard error.

Its masks lapse 30 seconds after it last renewed them, unless a new agent adopts
them. It plans around those from *atctl set*.

# OPTIONS

*-c*, *--config* _FILE_
	Read _FILE_, which must exist, and _FILE.d/\*.conf_.

*--watch-config*
	Reload whenever those files change.

*--check-config*
	Print the settings that would apply, try *metrics-file*, warn of patterns
	that match no cgroup, and exit.

*-n*, *--dry-run*
	Log the masks, but set none. This needs neither privilege nor the module,
	and can run beside another agent, so it exports metrics only as options say.

*--record* _FILE_
	Append the samples to the trace _FILE_, for *atctl replay*; *-* is standard
	output. A file that holds anything else is refused. At 32 MiB it is
	compressed to _FILE.TIME.zst_ and begun anew. A full disk stops
	only the recording, until there is room.

*--record-days* _N_
	Keep those parts for so long, 1 to 3650 (7).

*--cgroup-root* _DIR_
	Where the host's cgroup v2 tree is mounted. It may be read-only.

*-h*, *--help*; *-V*, *--version*
	Print a summary or the version.

Each key of *[agent]* in *affinity-tailor.conf*(5) is also an option, such as
*--percentile 95*, which overrides the files.

# SIGNALS

*SIGHUP*
	Reload. A bad configuration is logged, and the old one stays. Samples are
	kept either way.

*SIGTERM*, *SIGINT*
	Exit, and leave the masks to lapse.

# ENVIRONMENT

The *AFFINITY_TAILOR_* variables of *atctl*(8) apply. Readiness, status and
watchdog pings follow *sd_notify*(3); the agent is ready after its first tick,
with or without the module.

# FILES

_/run/affinity-tailor/report_
	What *atctl* shows of the agent. Its format is private.

_/sys/fs/cgroup_
	A steering agent holds a *flock*(2) here, and a second one exits.

# EXIT STATUS

0 if stopped by a signal, or the check passed; 2 for wrong usage; 1 for any other
failure.

# EXAMPLE

```
timeout 1h affinity-tailord --dry-run --record load.csv
atctl replay --trace load.csv
```

# SEE ALSO

*affinity-tailor.conf*(5), *atctl*(8), *cgroups*(7)
