# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Completion for atctl. Commands and options are read from its help, so they cannot go stale.

# _atctl_words PREFIX WORD...
_atctl_words() {
	local prefix=$1
	shift
	mapfile -t COMPREPLY < <(compgen -W "$*" -- "$prefix")
}

# _atctl_cgroups PREFIX: paths after a slash, else units and the cgroups at the top.
# Whoever makes cgroups chooses these names, so compgen -W must never expand them.
_atctl_cgroups() {
	local prefix=$1 mount=${AFFINITY_TAILOR_CGROUP_ROOT:-/sys/fs/cgroup} dirs units=()
	[[ -e $mount/cgroup.controllers || ! -d $mount/unified ]] || mount+=/unified
	compopt -o filenames 2>/dev/null
	if [[ $prefix == /sys/* ]]; then
		mapfile -t COMPREPLY < <(compgen -d -- "$prefix")
		return
	fi
	[[ $prefix == /* ]] || mount+=/
	mapfile -t dirs < <(compgen -d -- "$mount$prefix")
	[[ $prefix == */* ]] || mapfile -t units < <(compgen -d -- "${mount}system.slice/$prefix")
	COMPREPLY=("${dirs[@]#"$mount"}" "${units[@]##*/}")
	if [[ ${#dirs[@]} == 1 && $(compgen -d -- "${dirs[0]}/") ]]; then
		COMPREPLY[0]+=/
		compopt -o nospace 2>/dev/null
	fi
}

# _atctl_value NAME PREFIX: the value of an option, by its name in the help.
_atctl_value() {
	case $1 in
	FILE | XML)
		compopt -o filenames 2>/dev/null
		mapfile -t COMPREPLY < <(compgen -f -- "$2")
		;;
	NAME) _atctl_words "$2" unified chiplet core auto ;;
	KIND) _atctl_words "$2" counter gauge ;;
	esac
}

_atctl() {
	local atctl=$1 prefix=$2 command='' operands=0 value='' help word
	COMPREPLY=()
	help=$("$atctl" --help 2>/dev/null) || return
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		if [[ $word == = ]]; then
			continue
		elif [[ $value ]]; then
			value=''
		elif [[ $word == --[a-z]* ]]; then
			[[ $help =~ $'\n'"  $word "([A-Z]+) ]] && value=${BASH_REMATCH[1]}
		elif [[ ! $command ]]; then
			command=$word
			help=$("$atctl" --help -- "$command" 2>/dev/null) || return
		else
			operands=$((operands + 1))
		fi
	done

	if [[ $value ]]; then
		_atctl_value "$value" "$prefix"
	elif [[ $prefix == -* ]]; then
		_atctl_words "$prefix" "$(sed -n 's/^  \(--[a-z-]*\).*/\1/p' <<<"$help")"
	elif [[ ! $command ]]; then
		_atctl_words "$prefix" "$(sed -n 's/^  \([a-z][a-z]*\) .*/\1/p' <<<"$help")"
	elif [[ $operands == 0 && ${help%%$'\n'*} == *CGROUP* ]]; then
		_atctl_cgroups "$prefix"
	fi
}

complete -F _atctl atctl
