affinity-tailor.conf(5)

; SPDX-License-Identifier: GPL-2.0

# NAME

affinity-tailor.conf - settings and workload hints for affinity-tailord

# SYNOPSIS

_/etc/affinity-tailor.conf_

# DESCRIPTION

The file is optional. It holds *key = value* lines under an *[agent]* section
and any number of *[workload* _LABEL_*]* sections. A comment starts with *#* or
*;* at the start of a line or after a space. Values may be quoted. Keys ignore
case, and take an underscore for a hyphen.

It may be UTF-8 or UTF-16, with any line ending, and at most 1 MiB. A line other
than a comment holds at most 197 bytes. An unknown or repeated key or a bad
value is an error that names the line, and then none of the file applies.

*affinity-tailord --check-config* checks the file, and *SIGHUP* applies it.

# THE AGENT SECTION

*algorithm* = *unified* | *chiplet* | *core* | *auto*
	*unified*, the default, gives each workload the fewest LLCs and whole cores
	inside them. The others are baselines: *chiplet* gives whole LLCs, *core*
	gives cores in proportion to demand, and *auto* is *chiplet* where a package
	has several LLCs and *core* elsewhere.

*percentile* = _P_
	A workload's demand is this percentile of its samples. Above 0 and at most
	100; the default is 99.

*window-samples* = _N_
	How many of the latest samples count, 1 to 86400. The default is 300.

*interval-ms* = _N_
	Milliseconds between samples, 100 to 5000. The default is 1000.

*warmup-samples* = _N_
	Samples taken of a new workload before its first mask, 1 to 86400; a full
	window is always enough. The default is 3.

*shrink-delay* = _SECONDS_
	How long demand must stay lower before a mask follows (five times as long
	for a fall of under 25%), and how long a restarted agent keeps the masks that
	it found. 0 to 86400; the default is 60.

*reserved-cpus* = _MASK_ | *none*
	CPUs to keep out of every mask, written as for *atctl*(8). Tasks may still
	spill there. CPUs named by *isolcpus* or *nohz_full* are always kept out.

*metrics-file* = _FILE_
	Replace _FILE_ atomically every five seconds with what *atctl metrics*
	prints. There is none by default.

# WORKLOAD SECTIONS

*match* = _PATTERN_
	The cgroups that the section is for. It is required, and may be repeated. A
	pattern with a slash matches the whole path below the cgroup root; any other
	matches a cgroup's name. Wildcards are those of *glob*(7) and match within
	one level. A backslash is an ordinary character.

*steer* = *yes* | *no*
	*no* leaves the cgroup and all below it to the stock scheduler. *yes* makes
	it one workload, whatever its name or place. A path that names a part of a
	workload splits that workload into its children.

*min-cpus* = _N_
	The smallest mask wanted, whatever the demand. 0 to 8192.

*percentile* = _P_
	Replaces the agent's percentile.

A hint also holds for the workloads below the cgroup that matches. For each key,
the deepest match wins, and among matches of one cgroup the last section.

# EXAMPLE

```
[agent]
reserved-cpus = 0-1

[workload proxies]
match = haproxy.service
steer = no

[workload database]
match = postgresql@*.service
min-cpus = 8
```

# SEE ALSO

*affinity-tailord*(8), *atctl*(8)
