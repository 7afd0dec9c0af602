# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The node joins the cluster, and then runs what the host's cases send over its third serial port.
# parent: node
# kernel: old
# shellcheck source=tests/system/lib.sh
. ./lib.sh
# shellcheck source=/dev/null
. ./cluster.env

configure_containerd() {
	# Podman's network would come first.
	rm -rf /etc/cni/net.d
	mkdir -p /etc/containerd/hosts/_default /etc/cni/net.d
	printf 'server = "%s"\n[host."%s"]\n' "http://$GATEWAY:5000"{,} \
		>/etc/containerd/hosts/_default/hosts.toml
	cat >/etc/containerd/config.toml <<-EOF
		version = 2
		[plugins."io.containerd.grpc.v1.cri"]
		sandbox_image = "$REGISTRY/load:latest"
		registry.config_path = "/etc/containerd/hosts"
		cni.bin_dir = "/usr/lib/cni"
		[plugins."io.containerd.grpc.v1.cri".containerd.runtimes.runc]
		runtime_type = "io.containerd.runc.v2"
		options.SystemdCgroup = true
	EOF
	cat >/etc/cni/net.d/pods.conflist <<-EOF
		{"cniVersion": "1.0.0", "name": "pods", "plugins": [{"type": "ptp",
		 "ipam": {"type": "host-local", "subnet": "10.244.0.0/24"}}]}
	EOF
}

configure_kubelet() {
	cat >kubelet.yaml <<-EOF
		apiVersion: kubelet.config.k8s.io/v1beta1
		kind: KubeletConfiguration
		port: $KUBELET_PORT
		tlsCertFile: cluster.crt
		tlsPrivateKeyFile: cluster.key
		authentication: {x509: {clientCAFile: cluster.crt}, webhook: {enabled: false}}
		authorization: {mode: AlwaysAllow}
		cgroupDriver: systemd
		cpuManagerPolicy: static
		reservedSystemCPUs: "0"
		makeIPTablesUtilChains: false
		syncFrequency: 15s
	EOF
}

the_kubelet_starts() {
	busybox ip address add 10.0.2.15/24 dev "$(basename /sys/class/net/e*)"
	busybox ip link set "$(basename /sys/class/net/e*)" up
	configure_containerd
	configure_kubelet
	systemctl start containerd
	systemd-run --unit kubelet --same-dir ./kubelet --config kubelet.yaml \
		--kubeconfig node.kubeconfig --hostname-override localhost --node-ip 10.0.2.15
}

serve_the_host() {
	local command=:
	stty raw -echo
	while [[ $command != exit* ]]; do
		(set -e && eval "$command") </dev/null 2>&1
		printf '\nstatus of the node: %d\n' $?
		read -r command
	done
}

require the_kubelet_starts
serve_the_host <>/dev/ttyS2 >&0
journalctl -b -n 300 -o short-monotonic -u kubelet -u containerd
# Without a kubelet, the pods would hold up the shutdown.
systemctl stop kubelet containerd
echo 1 >$CG/kubepods.slice/cgroup.kill
