# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# etcd, Kubernetes's control plane and a registry. Emulated they would crawl, so they run on the
# host, on its loopback, with their files in $run. Part of run.sh.
# shellcheck disable=SC2154 # run.sh and common.sh set the rest

# Where the guest finds them. QEMU forwards these two ports and drops all else.
GATEWAY=10.0.2.100
servers=()

fetch_kubernetes() {
	command -v micromamba >/dev/null || die "Kubernetes comes from conda-forge; install micromamba"
	micromamba create -qy --prefix "$1/env" --override-channels --channel conda-forge \
		kubernetes-server kubernetes-node kubernetes-client etcd
	unpack "$1" docker-registry
}

# Below the range from which the kernel picks, and not in use.
choose_ports() {
	local first
	while first=$((20000 + RANDOM % 10000)); do
		api_port=$first kubelet_port=$((first + 1)) registry_port=$((first + 2))
		grep -qsE ":($(printf '%04X|%04X|%04X' $api_port $kubelet_port $registry_port)) " \
			/proc/net/tcp{,6} || return 0
	done
}

# write_kubeconfig FILE SERVER
write_kubeconfig() {
	cat >"$1" <<-EOF
		apiVersion: v1
		kind: Config
		current-context: test
		contexts: [{name: test, context: {cluster: test, user: test}}]
		clusters: [{name: test, cluster: {server: "https://$2", certificate-authority: cluster.crt}}]
		users: [{name: test, user: {client-certificate: cluster.crt, client-key: cluster.key}}]
	EOF
}

# One key is the authority, each server and each client.
make_credentials() {
	openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2 \
		-subj /O=system:masters/CN=test -addext "subjectAltName=IP:127.0.0.1,IP:$GATEWAY" \
		-keyout "$run/cluster.key" -out "$run/cluster.crt" 2>/dev/null
	write_kubeconfig "$run/host.kubeconfig" "127.0.0.1:$api_port"
	write_kubeconfig "$run/node.kubeconfig" "$GATEWAY:6443"
	export KUBECONFIG=$run/host.kubeconfig KUBECACHEDIR=$run/kubectl
}

serve() {
	env --chdir "$run" "$@" &>"$results/kubernetes-$1.log" &
	servers=($! "${servers[@]}")
	disown
}

start_registry() {
	cat >"$run/registry.yml" <<-EOF
		version: 0.1
		storage: {filesystem: {rootdirectory: "$run/registry"}}
		http: {addr: "127.0.0.1:$registry_port"}
	EOF
	printf '[[registry]]\nlocation = "127.0.0.1:%d"\ninsecure = true\n' "$registry_port" |
		cat "$CONTAINERS_REGISTRIES_CONF" - >"$run/registries.conf"
	CONTAINERS_REGISTRIES_CONF=$run/registries.conf
	serve docker-registry serve registry.yml
}

start_control_plane() {
	local client=(--kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0)
	serve etcd --data-dir etcd --listen-peer-urls unix://peers:0 \
		--listen-client-urls unix://clients:0 --advertise-client-urls unix://clients:0
	# The node's name is localhost, so that kubectl exec and logs find the forwarded port.
	serve kube-apiserver --etcd-servers unix://clients:0 --bind-address 127.0.0.1 \
		--secure-port "$api_port" --advertise-address $GATEWAY --endpoint-reconciler-type none \
		--tls-cert-file cluster.crt --tls-private-key-file cluster.key \
		--client-ca-file cluster.crt --anonymous-auth=false --authorization-mode RBAC \
		--kubelet-client-certificate cluster.crt --kubelet-client-key cluster.key \
		--kubelet-preferred-address-types Hostname --service-cluster-ip-range 10.96.0.0/24 \
		--service-account-issuer test --service-account-key-file cluster.crt \
		--service-account-signing-key-file cluster.key
	wait_for 180 quietly kubectl get --raw /readyz
	serve kube-controller-manager "${client[@]}" --node-monitor-grace-period 1h \
		--flex-volume-plugin-dir "$run/volumes"
	serve kube-scheduler "${client[@]}"
}

stop_servers() {
	((${#servers[@]} == 0)) || kill -KILL "${servers[@]}" 2>/dev/null || true
}

node_network() {
	local to_host='cmd:busybox nc 127.0.0.1'
	echo "user,id=net,restrict=on,ipv6=off,guestfwd=tcp:$GATEWAY:6443-$to_host $api_port," \
		"guestfwd=tcp:$GATEWAY:5000-$to_host $registry_port," \
		"hostfwd=tcp:127.0.0.1:$kubelet_port-:$kubelet_port" | sed 's/, /,/g'
}
