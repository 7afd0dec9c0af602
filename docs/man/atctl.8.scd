atctl(8)

; SPDX-License-Identifier: GPL-2.0

# NAME

atctl - set and watch the preferred CPUs of cgroups

# SYNOPSIS

*atctl* [*show* [_CGROUP_]]++
*atctl set* _CGROUP_ _MASK_++
*atctl clear* _CGROUP_++
*atctl* *enable*|*disable*|*unload*++
*atctl* *doctor*|*top*|*monitor*|*metrics* [_OPTION_]...++
*atctl plan --demand* _FILE_ [_OPTION_]...++
*atctl replay --trace* _FILE_ [_OPTION_]...++
*atctl experiment* [_CGROUP_] [_OPTION_]...

# DESCRIPTION

The *affinity_tailor* kernel module keeps each cgroup's tasks on a mask of
preferred CPUs while one of those is idle, and lets them spill to other CPUs
when none is. A mask is a hint: affinity, cpusets, weights and quotas keep their
meaning. A cgroup without a mask inherits that of its nearest ancestor.

*affinity-tailord*(8) chooses masks from measured demand. *atctl* shows them,
sets masks by hand, switches steering off, and tries plans without applying them.

Any user may look. *set* and *clear* need *CAP_SYS_NICE* on the host; *enable*,
*disable*, *unload* and *experiment* need root. *doctor*, *plan* and *replay*
need neither root nor the module.

# ARGUMENTS

_CGROUP_ is one of:

- a directory under the cgroup v2 mount: _/sys/fs/cgroup/batch_;
- a path from that mount, as _/proc/PID/cgroup_ prints it:
  _/system.slice/nginx.service_;
- a running systemd unit: *nginx.service*, or *nginx*. The system's unit wins
  over a user's of the same name;
- *pid:*_N_, the cgroup of that process or thread;
- *id:*_N_, the cgroup whose directory has that inode number.

Control characters and invalid UTF-8 in names are printed as \\xNN, and are
accepted in that form too.

_MASK_ is one of:

- a CPU list: *3*, *0-3,8*;
- hex after 0x: *0xf0*, *0xff,00000000*;
- hwloc places: *l3:2*, *numa:1*, *package:1.core:0*.

Text that could be hex without the prefix, such as *ff* or *00000003*, is refused.

# OPTIONS

These may stand before or after the command.

*--json*
	Report in JSON. Errors remain one line of text on standard error.

*-h*, *--help*
	Describe the commands, or the one that is named.

*-V*, *--version*
	Print the version.

# COMMANDS

## show [CGROUP]

Print the module's state and each mask, with its owner, its residency (the share
of CPU time spent inside it) and its counters. With _CGROUP_, print the mask in
force there, and the ancestor from which it is inherited. This is the default
command.

## set CGROUP MASK

Give _CGROUP_ and its descendants a mask, in place of any from the agent. It
stays until it is cleared, the cgroup is removed or the module is unloaded; so a
service loses it when it restarts. A CPU that the machine lacks is refused. One
that is offline, isolated or outside the cgroup's cpuset is accepted with a
remark, and is preferred once that changes.

## clear CGROUP

Remove the cgroup's mask. It fails if the cgroup has none of its own. A running
agent will give a workload a new one.

## disable, enable

*disable* leaves every decision to the stock scheduler, at once. The masks stay
and residency is still counted. *enable* resumes steering.

## unload

Disable the livepatch, wait until every task has left it, and remove the module
with all its masks.

*--timeout* _SECONDS_
	Give up waiting after this long (90), and name the tasks that hold the
	transition up. The transition goes on; run *unload* again to finish.

## doctor

Check the kernel's options and headers, cgroup v2, Secure Boot, lockdown,
ftrace, other livepatches, sched_ext, the module, its hooks and the agent. Each
warning or failure comes with its remedy. Only a failure makes the exit status 1.

## top

Show a live map of the LLCs, with each CPU marked by the cgroup that prefers it,
and each cgroup's use, residency and spills over the last interval. The arrow,
page, Home and End keys scroll, and *q* quits. Without a terminal, or with
*--json*, print one report.

*--interval* _SECONDS_
	The time between readings, from 0.1 to 3600 (1).

*--count* _N_
	Print _N_ reports in place of the live screen.

## monitor

Print a line whenever a mask is set, changed or removed, until interrupted. It
follows the module through an unload and a load, and works only in the host's
network namespace.

## metrics

Print the state and the counters in Prometheus's text format. Without the module
it reports *affinity_tailor_loaded 0*, and fails.

*--output* _FILE_
	Replace _FILE_ in one step, for node_exporter's textfile collector.

## plan

Draw the masks that the agent's allocator gives to a list of demands. Nothing is
changed.

*--demand* _FILE_
	CSV with the columns *workload,cpus*; *-* is standard input. Demand counts
	logical CPUs.

*--topology* _XML_
	Plan for a machine saved by *lstopo*(1), in place of this one.

*--algorithm* _NAME_
	*unified* (the default), *chiplet*, *core* or *auto*; see
	*affinity-tailor.conf*(5).

*--reserve* _MASK_
	CPUs to keep out of every mask.

## replay

Run the agent's predictor and allocator over a trace, and score them. Each sample
is judged by the masks made before it. It takes *--topology*, *--algorithm* and
*--reserve* as *plan* does.

*--trace* _FILE_
	CSV with the columns *time,workload,cpus*, as *affinity-tailord --record*
	writes it; *-* is standard input.

*--compare*
	Score *unified*, *chiplet* and *core* side by side.

*--window-samples* _N_
	The samples that a prediction rests on (300).

*--percentile* _P_
	The percentile of them that is demand (99).

*--shrink-delay* _SECONDS_
	The wait before a mask follows a fall in demand (60).

## experiment [CGROUP]

Measure what steering does for the live workloads. Each round is one period with
steering and one without, in random order, for the whole machine. It reports the
change in each cgroup that has a mask, or in _CGROUP_, with a confidence
interval, and leaves steering as it found it. An interrupt ends it early, with
the rounds so far.

*--period* _SECONDS_
	The length of a period (20).

*--rounds* _N_
	The number of rounds, at least 2 (15).

*--settle* _SECONDS_
	Ignore this much at the start of each period (a quarter of it).

*--metric* _COMMAND_
	Also judge the number that this shell command prints. One that only rises is
	taken for a counter and judged by its rate; any other, for a gauge.

*--metric-kind* _KIND_
	*counter* or *gauge*, in place of that guess.

*--seed* _N_
	Repeat the order of an earlier experiment.

# ENVIRONMENT

*AFFINITY_TAILOR_CGROUP_ROOT*
	Where the host's cgroup v2 tree is mounted, if not in the usual place.

*NO_COLOR*
	If set and not empty, use no colour.

*COLUMNS*
	The width of *top*'s reports.

# FILES

_/sys/kernel/affinity_tailor/_
	The module's switch *enabled*, its *state*, its *hooks* and its tunables.

# EXIT STATUS

*0*
	Done.

*1*
	Failed: no module, no privilege, no such cgroup or CPU, a bad input file, a
	time-out, or a failed check.

*2*
	Wrong usage, including a malformed mask.

# EXAMPLES

Keep a service near the third L3 cache, and see whether it stays there:

```
atctl set nginx l3:2
atctl show nginx
```

List the cgroups that spend over a fifth of their time outside their masks:

```
atctl show --json |
    jq -r '.cgroups[] | select((.residency // 1) < 0.8).cgroup'
```

See a plan for this machine:

```
printf 'workload,cpus\\nweb,3.2\\ndb,6\\n' | atctl plan --demand -
```

Stop steering now, then take the module off:

```
atctl disable
systemctl stop affinity-tailor
atctl unload
```

# SEE ALSO

*affinity-tailord*(8), *affinity-tailor.conf*(5), *cgroups*(7), *lstopo*(1)

The project's _docs/monitoring.md_ lists every JSON field and metric.
