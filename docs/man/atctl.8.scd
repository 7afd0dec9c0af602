atctl(8)

; SPDX-License-Identifier: GPL-2.0

# NAME

atctl - set and watch the preferred CPUs of cgroups

# SYNOPSIS

*atctl* [_COMMAND_] [_OPTION_]...

# DESCRIPTION

The *affinity_tailor* module keeps each cgroup's tasks on a mask of preferred
CPUs while one of those is idle, and lets them spill when none is. Affinity,
cpusets, weights and quotas keep their meaning. A cgroup without a mask inherits
its nearest ancestor's.

Any user may look. *set* and *clear* need *CAP_SYS_NICE* on the host; other
changes need root. *doctor*, *plan* and *replay* need no module.

# ARGUMENTS

_CGROUP_ is one of:

- a directory under the cgroup v2 mount: _/sys/fs/cgroup/batch_;
- a path from that mount, as _/proc/PID/cgroup_ prints it:
  _/system.slice/nginx.service_;
- a running systemd unit: *nginx.service*, or *nginx*. The system's unit wins
  over a user's of the same name;
- *pid:*_N_, the cgroup of that process or thread;
- *id:*_N_, the cgroup whose directory has that inode number;
- *pod:*_NAMESPACE_/_NAME_; *vm:*_NAME_ for libvirt; or, for root,
  *container:*_NAME_ for Docker and Podman.

_MASK_ is one of:

- a CPU list: *3*, *0-3,8*;
- hex after 0x: *0xf0*, *0xff,00000000*;
- hwloc places: *l3:2*, *numa:1*, *package:1.core:0*.

Text that could be hex without the prefix, such as *ff* or *00000003*, is refused.

# OPTIONS

*--json*
	Report in JSON. Errors remain one line of text on standard error.

*--persist*
	With *set*, *clear*, *disable* or *enable*: also save the change in
	_/etc/affinity-tailor.conf.d/zz-atctl.conf_. A running agent then reloads.

*-h*, *--help*; *-V*, *--version*
	Describe the commands or the one named; print the version.

# COMMANDS

## show [CGROUP]

Print the state, each mask with its residency and counters, and the groups; or
the mask in force for _CGROUP_. This is the default command.

## explain CGROUP

Print its workload, rules, demand, limits and group, and why it has this mask or
none.

## set CGROUP MASK

Give _CGROUP_ a mask, in place of the agent's, until it is cleared or the cgroup
or the module goes. A CPU that the machine lacks is refused. One that is offline,
isolated or outside the cpuset gets a remark, and is preferred once that changes.

*--wait-us* _N_
	Let a task queue inside the mask for up to _N_ microseconds (at most 100000)
	instead of moving to an idle CPU under another cache. Default: 0.

## clear CGROUP

Remove the cgroup's own mask. A running agent gives a workload a new one.

## disable, enable

*disable* leaves every decision to the stock scheduler, at once. The masks stay
and residency is still counted. *enable* resumes steering.

## apply

Give the module the *[module]* section of *affinity-tailor.conf*(5). The systemd
unit and udev run this for you.

## unload

Take the hooks off, wait until every task has left them, and remove the module.

*--timeout* _SECONDS_
	Give up after this long (90), and name the tasks that hold it up.

## doctor

Check the kernel, the module, the agent and its configuration, and give a remedy
for each fault. Warnings leave the exit status 0.

## top

Show a live map of the LLCs, and each cgroup's use, residency and spills; from
100 columns, its pullbacks too. The arrow, page, Home and End keys scroll, as do *j*, *k*, *g*, *G* and Space; *q*
quits. Without a terminal, or with *--json*, print one report.

*--interval* _SECONDS_
	The time between readings, 0.1 to 3600 (1).

*--count* _N_
	Print _N_ reports in place of the live screen.

## monitor

Print a line whenever a mask is set, changed or removed. It works only in the
host's network namespace.

## metrics

Print the metrics in Prometheus's text format. Without the module it reports
*affinity_tailor_loaded 0*, and fails.

*--output* _FILE_
	Replace _FILE_ in one step.

## plan

Draw the masks that the agent's allocator gives to a list of demands. Nothing is
changed.

*--demand* _FILE_
	CSV with the columns *workload,cpus*; *-* is standard input. Demand counts
	logical CPUs. _docs/allocation.md_ lists optional columns.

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
	writes it; *-* is standard input. Its rotated parts are read first, and zstd
	and gzip are understood.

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
	Where the host's cgroup v2 tree is mounted.

*AFFINITY_TAILOR_CONFIG*
	The main configuration file.

*AFFINITY_TAILOR_HOST_ROOT*
	The directory under which the host's _/var_ is, for the names of pods and
	containers.

*NO_COLOR*, *COLUMNS*
	Turn colour off; set the width of *top*'s reports.

# EXIT STATUS

0 if done; 2 for wrong usage, including a malformed mask; 1 for any other failure.

# EXAMPLES

```
atctl set --persist nginx l3:2
atctl explain nginx
atctl show --json |
    jq -r '.cgroups[] | select((.residency // 1) < 0.8).cgroup'
printf 'workload,cpus\\nweb,3.2\\ndb,6\\n' | atctl plan --demand -
```

# SEE ALSO

*affinity-tailord*(8), *affinity-tailor.conf*(5), *cgroups*(7), *lstopo*(1)

The project's _docs/monitoring.md_ lists every JSON field and metric.
