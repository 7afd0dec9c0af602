# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# Packages of any Debian release, unpacked into the cache and never installed. Each function acts on
# the release and the architecture that $suite and $arch name, by default the host's. Part of common.sh.
# shellcheck disable=SC2154 # common.sh sets cache

host_suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
suite=${suite:-$host_suite}
host_arch=$(dpkg --print-architecture)
arch=$host_arch
declare -A processors=([amd64]=x86_64 [arm64]=aarch64)

# suite_of debian12|debian13
suite_of() {
	case $1 in
	debian12) echo bookworm ;;
	debian13) echo trixie ;;
	*) die "unknown release '$1'; try debian12 or debian13" ;;
	esac
}

# Tells apart what is cached for another architecture.
foreign() {
	[[ $arch == "$host_arch" ]] || echo "-$arch"
}

triplet() {
	echo "${processors[$arch]}-linux-gnu"
}

# mirror [-security]: where the host gets its own release from.
mirror() {
	# shellcheck disable=SC2016 # these are apt's variables
	apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
		awk -v want="$host_suite${1-}" '$1 == want && !found++ { print $2 } END { exit !found }'
}

apt_sources() {
	local key='[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]' main security
	main=$(mirror) || die "apt has no source for Debian's $host_suite; the tests need a Debian host"
	echo "deb $key $main $suite main"
	[[ $suite == bookworm ]] || echo "deb $key $main $suite-backports main"
	! security=$(mirror -security) || echo "deb $key $security $suite-security main"
}

# run_apt apt-get|apt-cache ARGUMENT...: with the release's own lists, at most a day old.
run_apt() {
	local state options
	state=$cache/apt-$suite$(foreign)
	options=(-o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/dev/null
		-o Dir::Etc::Preferences=/dev/null -o Dir::Etc::PreferencesParts=/dev/null
		-o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state"
		-o Dir::Cache::pkgcache=pkgcache.bin -o Dir::Cache::srcpkgcache=srcpkgcache.bin
		-o "APT::Architecture=$arch" -o "APT::Architectures=$arch"
		-o Acquire::Languages=none -o Acquire::Retries=3 -o "APT::Sandbox::User=$(id -un)")
	mkdir -p "$state"/{lists,archives}/partial
	(
		flock 9
		[[ -z $(find "$state" -maxdepth 1 -name updated -mtime 0) ]] || exit 0
		apt_sources >"$state/sources.list"
		touch "$state/status"
		apt-get -qq "${options[@]}" --error-on=any update >&2 && touch "$state/updated" ||
			[[ -e $state/updated ]] || die "cannot read the package lists of $suite"
	) 9>"$state.lock" && "$1" "${options[@]}" "${@:2}"
}

# about PACKAGE: apt's record of the version that it would install.
about() {
	run_apt apt-cache --no-all-versions show "$1" || die "$suite has no package $1"
}

# offered PREFIX: the packages whose names begin so, oldest version first.
offered() {
	run_apt apt-cache pkgnames "$1" | sort -V | grep .
}

# depends PACKAGE PATTERN: the dependencies of PACKAGE whose names match.
depends() {
	about "$1" | sed -n 's/^Depends: //p' | tr ',|' '\n' | awk -v want="$2" '$1 ~ want { print $1 }'
}

# The packages of this very release that a kernel PACKAGE consists of, itself included.
parts_of() {
	local part
	echo "$1"
	for part in $(depends "$1" '^linux-((headers|kbuild|base|binary|modules)-(unsigned-)?[0-9])'); do
		parts_of "$part"
	done
}

candidate() {
	about "$1" | sed -n 's/^Version: //p'
}

# unpack DIR PACKAGE...
unpack() {
	local into=$1 debs deb
	shift
	debs=$(mktemp -d)
	echo "Downloading $1$( (($# == 1)) || echo " and $(($# - 1)) more") from $suite" >&2
	if ! (cd "$debs" && run_apt apt-get -qq download "$@") >&2; then
		rm -rf "$debs" "$cache/apt-$suite$(foreign)/updated"
		die "cannot download $*; the next run reads the package lists again"
	fi
	mkdir -p "$into"
	for deb in "$debs"/*.deb; do
		dpkg-deb -x "$deb" "$into"
	done
	rm -rf "$debs"
}

# bind_programs TREE DIR...: makes the programs in each DIR use TREE's C library and no other, so
# that they run on any host without a chroot.
bind_programs() {
	local tree=$1 libraries loader program
	libraries=$tree/usr/lib/$(triplet):$tree/lib/$(triplet)
	loader=$(find "$tree" -type f -path "*/$(triplet)/ld-linux-*" -print -quit)
	shift
	find "$@" -type f -perm -u+x ! -name '*.so*' | while read -r program; do
		patchelf --print-interpreter "$program" &>/dev/null || continue
		patchelf --force-rpath --set-rpath "$libraries" "$program"
		patchelf --set-interpreter "$loader" "$program"
	done
}

# unpack_with_dependencies DIR PACKAGE...
unpack_with_dependencies() {
	local tree=$1 packages
	shift
	mapfile -t packages < <(run_apt apt-get -s --no-install-recommends install "$@" |
		awk '$1 == "Inst" { print $2 }')
	((${#packages[@]})) || die "$suite cannot install $*"
	unpack "$tree" "${packages[@]}"
}

fill_program_tree() {
	local tree=$1 link target
	unpack_with_dependencies "$@"
	if [[ $(foreign) ]]; then
		# Debian 13's packages have only /usr/lib, but its linker scripts name /lib.
		[[ -e $tree/lib ]] || ln -s usr/lib "$tree/lib"
		find "$tree" -lname '/*' -printf '%p %l\n' | while read -r link target; do
			ln -sfn "$tree$target" "$link"
		done
	else
		bind_programs "$tree" "$tree/usr"
	fi
}

# program_tree PACKAGE...: prints a directory with these and all that they need, ready to run,
# or for another architecture, to link against and to copy into a guest.
program_tree() {
	local tree
	tree=$cache/programs/$suite$(foreign)-$1-$(sha256sum <<<"$*" | cut -c1-8)
	cached "$tree" fill_program_tree "$tree" "$@" && echo "$tree"
}
