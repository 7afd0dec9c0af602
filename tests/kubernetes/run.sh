#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh VERSION RESULTS [node] [cluster]
# Installs a node, boots it into a cluster, and runs cases.sh. "cluster" alone uses the last node.
set -euo pipefail
# shellcheck source=tests/system/stage.sh
. "$(dirname "$0")/../system/stage.sh"
# shellcheck source=tests/system/containers.sh
. tests/system/containers.sh
# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh
# shellcheck source=tests/system/cases.sh
. tests/system/cases.sh
# shellcheck source=tests/kubernetes/control_plane.sh
. tests/kubernetes/control_plane.sh
# shellcheck source=tests/kubernetes/cases.sh
. tests/kubernetes/cases.sh
unset MAKEFLAGS MAKELEVEL

quietly() {
	"$@" &>/dev/null
}

# Prints the node's output, and returns its status.
node_answers() {
	local line
	while IFS= read -r line <&"$from_node"; do
		[[ $line != 'status of the node: '* ]] || return "${line##* }"
		[[ ! $line ]] || echo "$line"
	done
	fail "the node has gone"
}

# node COMMAND: runs one line of shell there, with tests/system/lib.sh.
node() {
	echo "$1" 1<>"$run/node.in"
	node_answers
}

# The pods' programs. With no command, it is the sandbox's.
push_load_image() {
	local container
	container=$(buildah from scratch)
	buildah copy -q "$container" build/static/{load,talk} "$(command -v busybox)" /bin/
	buildah config --env PATH=/bin --cmd 'busybox sleep 1d' "$container"
	buildah commit -q --rm --tls-verify=false "$container" "docker://$registry/load"
}

boot_node() {
	printf '%s\n' "GATEWAY=$GATEWAY" "REGISTRY=$registry" "KUBELET_PORT=$kubelet_port" \
		>"$run/cluster.env"
	mkfifo "$run"/node.{in,out}
	files=("$run"/{cluster.{env,crt,key},node.kubeconfig} "$(command -v kubelet)")
	devices=(-netdev "$(node_network)" -device 'virtio-net-pci,netdev=net,romfile='
		-chardev "pipe,id=node,path=$run/node" -serial chardev:node)
	report_stage kubelet 9<>"$run/node.out" &
	guest=$!
	exec {from_node}<"$run/node.out"
	node_answers
}

clear_up() {
	[[ ! ${guest-} ]] || { echo exit 1<>"$run/node.in" && wait "$guest"; }
	stop_servers
	rm -rf "$run"
}

run_cluster() {
	local programs=$cache/kubernetes log=$results/kubernetes.log status
	cached "$programs" fetch_kubernetes "$programs"
	PATH=$programs/env/bin:$programs/usr/bin:$PATH
	run=$(mktemp -d)
	trap clear_up EXIT
	choose_ports
	registry=127.0.0.1:$registry_port
	make_credentials
	start_registry
	provide_base_image
	start_control_plane
	push_load_image >/dev/null
	boot_node
	set +e
	(run_kubernetes_cases) &>"$log"
	status=$?
	sed -nE 's/^(ok|not ok) ([a-z])/\1 kubernetes: \2/p' "$log" | tee "$results/kubernetes.tap"
	((status == 0)) || { kubectl get events -A >>"$log"; die "see $log"; }
}

use_stages tests/kubernetes/stages debian13 "$1" "$2"
shift 2
(($#)) || set -- node cluster
for part; do
	case $part in
	node) files=(docs/kubernetes.md) && report_stage node ;;
	cluster) run_cluster ;;
	*) die "unknown stage '$part'; the stages are node and cluster" ;;
	esac
done
