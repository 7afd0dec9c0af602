# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The DaemonSet's pod under Podman, beside pods in the cgroups that a kubelet would make.
# parent: upgrade
# kernel: old
# needs: image
# shellcheck source=tests/system/lib.sh
. ./lib.sh

uid=0b5e7c1e_52a4_4c6f_9d3a_7e1f60c2a9b4
pod_slice=kubepods-burstable-pod$uid.slice

agent() {
	podman ps --quiet --filter name=-agent
}

# Podman 4.3 plays Deployments and not DaemonSets. The pod's spec is the same in both.
# Under the default policy it restarts an init container that succeeded, and may then fail to
# remove it. It publishes a container's ports on the host, which takes a network.
the_pod_loads_the_module_and_starts() {
	it_steers
	systemctl stop affinity-tailor
	atctl unload
	podman load --quiet --input image.tar
	sed -e 's/^kind: DaemonSet/kind: Deployment/' -e '/\(Probe\| ports\):$/,+2d' \
		-e 's/^\( *\)initContainers:/\1restartPolicy: OnFailure\n&/' daemonset.yaml |
		podman kube play --network none -
	podman events --stream=false --filter event=start --format '{{.Name}}' >starts
	expect "starts of the init container" "$(grep -c load-module starts)" == 1
	wait_for 120 state_is steering
}

the_agent_is_confined() {
	local pid namespace
	pid=$(podman inspect --format '{{.State.Pid}}' "$(agent)")
	for namespace in cgroup net; do
		[[ $(readlink "/proc/$pid/ns/$namespace") != "$(readlink "/proc/1/ns/$namespace")" ]] ||
			fail "it shares the host's $namespace namespace"
	done
	expect_text capabilities "$(<"/proc/$pid/status")" $'*CapEff:\t0000000000800000*'
	expect_text "its cgroup mount" "$(findmnt -N "$pid" -no VFS-OPTIONS $CG | tail -n 1)" 'ro,*'
}

# expect_pod_steered PID CGROUP: the mask is the pod's, and atctl in the agent's container names it.
expect_pod_steered() {
	expect_steered "$2" "$1"
	podman exec "$(agent)" atctl show --json | jq -e --arg pod "$2" \
		'[.cgroups[].cgroup | select(startswith($pod))] == [$pod]'
}

a_pod_of_the_systemd_driver_is_steered() {
	systemd-run --scope --slice $pod_slice --unit "cri-containerd-$(printf %064d 1)" \
		/usr/bin/busybox sh light.sh &
	wait_for 60 grep -qs $pod_slice /proc/$!/cgroup
	expect_pod_steered $! /kubepods.slice/kubepods-burstable.slice/$pod_slice
	systemctl stop $pod_slice
}

a_pod_of_the_cgroupfs_driver_is_steered() {
	local pod=/kubepods/besteffort/pod${uid//_/-} container
	container=$pod/$(printf %064d 2)
	in_cgroup "$container" /usr/bin/busybox sh light.sh &
	wait_for 30 grep -qs . "$CG$container/cgroup.procs"
	expect_pod_steered "$(sort -n "$CG$container/cgroup.procs" | head -n 1)" "$pod"
	echo 1 >"$CG$pod/cgroup.kill"
}

a_second_agent_on_the_node_is_refused() {
	refused '*another*' timeout 60 affinity-tailord
}

no_masks() {
	atctl show --json | jq -e '.cgroups == []' >/dev/null
}

the_masks_lapse_with_the_pod() {
	podman logs "$(agent)"
	podman pod rm --all --force
	wait_for 120 no_masks
}

require the_pod_loads_the_module_and_starts
run_cases the_agent_is_confined a_pod_of_the_systemd_driver_is_steered \
	a_pod_of_the_cgroupfs_driver_is_steered a_second_agent_on_the_node_is_refused \
	the_masks_lapse_with_the_pod
