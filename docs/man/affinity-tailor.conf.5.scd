affinity-tailor.conf(5)

; SPDX-License-Identifier: GPL-2.0

# NAME

affinity-tailor.conf - settings and workload hints for affinity-tailord

# DESCRIPTION

_/etc/affinity-tailor.conf_ is read first, then
_/etc/affinity-tailor.conf.d/\*.conf_ in order of name. All are optional, and a
later value wins.

They are INI, in UTF-8 or UTF-16, with any line ending. A comment starts with
*#* or *;* at the start of a line or after a space. Values may be quoted, and
decimals may have a comma. Keys ignore case, and take an underscore for a hyphen.
A file holds at most 1 MiB, and a line other than a comment 197 bytes.

An unknown or repeated key or a bad value is an error that names the line, and
then no file applies.

# [agent]

*algorithm* = *unified* | *chiplet* | *core* | *auto*
	*unified*, the default, gives each workload the fewest LLCs and whole cores
	inside them. The others are baselines: *chiplet* gives whole LLCs, *core*
	gives cores in proportion to demand, and *auto* is *chiplet* where a package
	has several LLCs and *core* elsewhere.

*percentile* = _P_
	Demand is this percentile of a workload's samples: above 0, to 100 (99).

*window-samples* = _N_
	How many of the latest samples count, 1 to 86400 (300).

*interval-ms* = _N_
	Time between samples, 20 to 5000 (1000). The times by which the agent
	decides scale with it: at 100, a group forms in 0.3 s instead of 3. Leases
	and reports keep their times. Short samples are noisy, which raises demand.

*warmup-samples* = _N_
	Samples before a first mask, 1 to 86400 (3). A full window is always enough.

*shrink-delay* = _SECONDS_
	How long demand must stay lower before a mask follows (five times as long
	for a fall of under 25%), a group must be silent before it is parted, and a
	restarted agent keeps the masks that it found. 0 to 86400 (60 times
	*interval-ms*).

*reserved-cpus* = _MASK_ | *none*
	CPUs to keep out of planned masks, written as for *atctl*(8). Tasks may
	still spill there.

*metrics-file* = _FILE_
	Keep what *atctl metrics* prints in _FILE_. The systemd unit can write only
	under _/run/affinity-tailor_.

*metrics-listen* = [_ADDRESS_:]_PORT_ | *none*
	Serve the metrics over HTTP. _PORT_ alone is for the loopback address, and
	:_PORT_ for all. The systemd unit has no network until you copy
	_share/doc/affinity-tailor/examples/network.conf_, from under _/usr_ or
	_/usr/local_, to _/etc/systemd/system/affinity-tailor.service.d/_.

# [module]

*enabled* = *yes* | *no*
	*no* disables steering whenever the module is loaded or the agent starts.
	*yes* cancels an earlier *no*; only *atctl enable* switches steering on.

*scan-limit*, *pullback-interval-ms*, *brief-waker-us*, *lease-seconds*
	Values for the files of those names in _/sys/kernel/affinity_tailor/_. One
	that is taken out stays in force until the module is loaded again.

# [workload LABEL]

*match* = _PATTERN_[, _PATTERN_]...
	The cgroups that the section is for; required, and repeatable. A pattern
	with a slash matches the whole path below the cgroup root, and any other a
	cgroup's name. *.service* is implied after a pattern without wildcards.
	*pod:*, *container:* and *vm:* match names as in *atctl*(8). Wildcards are
	those of *glob*(7), within one level. A backslash is an ordinary character,
	and *[,]* is a comma.

*steer* = *yes* | *no*
	*no* leaves the cgroup and all below it to the stock scheduler. *yes* makes
	it one workload, whatever its name or place. Naming part of a workload
	splits that workload.

*cpus* = _MASK_ | *auto*
	Gives the cgroup this mask whenever it exists, whatever *steer* says. *auto*
	cancels an earlier one.

*min-cpus* = _N_
	The smallest mask wanted, 0 to 8192.

*percentile* = _P_
	Replaces the agent's percentile.

*wait-us* = _N_
	The longest that a task stays queued in its mask while a CPU elsewhere is
	idle, 0 to 100000 microseconds. Default: 0.

*group* = _NAME_ | *none* | *auto*
	Workloads with the same _NAME_ share a mask. *none* is never grouped.

*cache* = *large* | *small* | *auto*
	Which LLCs to prefer, where they differ in size.

A hint also holds for the workloads below the cgroup that matches. For each key,
the deepest match wins, and among matches of one cgroup the last section.

# SEE ALSO

*affinity-tailord*(8), *atctl*(8), and the project's _docs/configuration.md_ for
examples.
