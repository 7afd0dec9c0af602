# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# An operator with docs/kubernetes.md. Each case builds on those before it. Part of run.sh.
# shellcheck disable=SC2154,SC2016 # run.sh sets the rest, and the node expands what it is sent

MANUAL=docs/kubernetes.md
LIGHT='load, -b, "300", -s, "50000"'

# Each question costs the node's time, and its clock counts instructions.
nap() {
	sleep 4
}

# The manual's placeholders.
filled_in() {
	sed "s/registry.example.com/$registry/; s/VERSION/$version/; s/NODE/localhost/; s/POD/${1-}/"
}

agent() {
	kubectl -n kube-system get pods -o jsonpath="{.items[*].${1:-metadata.name}}"
}

# Only the pod's own atctl has the agent's report, with limits and groups.
pods_atctl() {
	kubectl -n kube-system exec "$(agent)" -- atctl "$@"
}

# operate PURPOSE [N]: runs the Nth command in that row of the manual's table.
operate() {
	local command
	command=$(awk -F'`' -v purpose="$1" -v n="${2:-1}" '/^\|/ && index($1, purpose) { print $(2 * n) }' \
		$MANUAL | filled_in "$(agent)")
	[[ $command ]] || fail "$MANUAL has no command to $1"
	eval "kubectl -n kube-system $command"
}

# says PATTERN COMMAND...
says() {
	# shellcheck disable=SC2053
	[[ $("${@:2}" 2>&1) == $1 ]]
}

agent_is_ready() {
	says true agent 'status.containerStatuses[0].ready'
}

field() {
	kubectl -n shop get pod "$1" -o jsonpath="{.$2}"
}

# start_pod NAME COMMAND [RESOURCES]
start_pod() {
	kubectl -n shop apply -f - <<-EOF
		{apiVersion: v1, kind: Pod, metadata: {name: $1}, spec: {
		 automountServiceAccountToken: false, terminationGracePeriodSeconds: 1,
		 containers: [{name: main, image: "$registry/load", imagePullPolicy: IfNotPresent,
		               command: [$2], resources: {${3-}}}]}}
	EOF
	kubectl -n shop wait --timeout 10m --for condition=Ready "pod/$1"
}

pid_of() {
	local id
	id=$(field "$1" 'status.containerStatuses[0].containerID')
	node "head -n 1 \$(find \$CG/kubepods.slice -name '*${id##*/}.scope')/cgroup.procs"
}

# entry POD FIELD
entry() {
	node 'atctl show --json' | jq -er --arg name "shop/$1" ".cgroups[] | select(.name == \$name) | .$2"
}

expect_pod_steered() {
	node "expect_steered $1 $(pid_of "$1")"
}

# Since the node's monitor started, the mask of web-0 has been set and has never gone.
expect_no_lapse() {
	node 'systemctl is-active monitor'
	expect_text "kinds of event" "$(node 'grep ^{ events' |
		jq -sr '[.[] | select(.name == "shop/web-0") | .event] | unique | join(" ")')" set
}

the_node_joins() {
	wait_for 900 says '*localhost*Ready*' kubectl get nodes
	kubectl wait --timeout 10m --for condition=Ready node/localhost
	kubectl get nodes -o wide
	kubectl create namespace shop
}

without_the_module_the_pod_says_why() {
	node 'mv /lib/modules/$(uname -r)/updates /root/'
	commands_under $MANUAL Deploy 2 | filled_in | bash -ex
	wait_for 900 says '*Init:CrashLoopBackOff*' kubectl -n kube-system get pods
	wait_for 120 says '*modprobe: *affinity_tailor*' kubectl -n kube-system logs "$(agent)" -c load-module
}

with_it_the_pod_loads_it_and_is_ready() {
	node 'mv /root/updates /lib/modules/$(uname -r)/'
	wait_for 900 agent_is_ready
	node 'wait_for 120 state_is steering'
	node 'systemd-run --unit monitor -p StandardOutput=file:$PWD/events atctl monitor --json'
}

the_agent_is_confined() {
	expect_text status "$(node 'cat /proc/$(pidof affinity-tailord)/status')" \
		$'*CapEff:\t0000000000800000*NoNewPrivs:\t1*Seccomp:\t2*'
	refused '*Read-only file system*' pods_atctl disable
}

a_burstable_pod_is_steered() {
	start_pod web-0 "$LIGHT" 'requests: {cpu: 100m}'
	expect_text class "$(field web-0 status.qosClass)" Burstable
	expect_pod_steered web-0
}

a_best_effort_pod_is_steered() {
	start_pod batch-0 "$LIGHT"
	expect_text class "$(field batch-0 status.qosClass)" BestEffort
	expect_pod_steered batch-0
}

a_guaranteed_pod_is_steered() {
	start_pod db-0 "$LIGHT" 'limits: {cpu: 500m, memory: 64Mi}'
	expect_text class "$(field db-0 status.qosClass)" Guaranteed
	expect_pod_steered db-0
	expect_text limits "$(pods_atctl explain pod:shop/db-0)" '*quota: 0.5 CPUs*'
}

# The control: without it, the figures above could be the stock scheduler's doing.
the_switch_on_the_node_stops_steering() {
	local pid
	pid=$(pid_of web-0)
	trap "node 'atctl enable'" EXIT
	node "$(grep -o 'echo 0 >[^`]*' $MANUAL)"
	expect "percent of its time inside the mask" "$(node "residency $pid")" '<' 75
}

pods_go_by_name() {
	expect_text show "$(operate "see a node's masks")" '*agent*pod:shop/web-0*'
	expect_text explain "$(operate 'learn why')" '*workload: *pod:shop/web-0*mask: [0-9]*'
	expect_text log "$(operate 'learn why' 2)" '*pod:shop/web-0: none ->*'
	expect_text top "$(pods_atctl top)" '*pod:shop/web-0*'
	expect_text metrics "$(node "busybox wget -qO- http://$(agent status.podIP):9745/metrics")" \
		'*mask_info{*kind="pod",name="shop/web-0"*agent_up 1*'
	pods_atctl set pod:shop/db-0 1
	expect_text owner "$(entry db-0 owner)" operator
	pods_atctl clear pod:shop/db-0
}

no_other_mask_has() {
	node 'atctl show --json' | jq -e --argjson cpu "$1" '[.cgroups[] |
		select(.name != "shop/pinned-0") | .cpus | split(",")[] | split("-") | map(tonumber)] |
		length > 0 and all(.[0] > $cpu or .[-1] < $cpu)' >/dev/null
}

the_static_policy_keeps_its_cpu() {
	local pid cpu
	start_pod pinned-0 "$LIGHT" 'limits: {cpu: 1, memory: 64Mi}'
	pid=$(pid_of pinned-0)
	cpu=$(node "figure /proc/$pid/status Cpus_allowed_list:")
	expect_text "its cpuset" "$cpu" '[1-3]'
	wait_for 300 says "*exclusive CPUs: $cpu"$'\n*' pods_atctl explain pod:shop/pinned-0
	wait_for 300 no_other_mask_has "$cpu"
	node 'atctl show'
	kubectl -n shop delete pod pinned-0 db-0
}

are_one_group() {
	pods_atctl show --json | jq -e --arg a "$1" --arg b "$2" '
		[.cgroups[] | select(.group and (.name == $a or .name == $b)) | [.group, .cpus]] |
		length == 2 and .[0] == .[1]' >/dev/null
}

two_pods_that_talk_share_a_mask() {
	start_pod cache-0 'talk, -b, "100", -l, "tcp:0.0.0.0:6379"'
	start_pod app-0 "talk, -b, \"100\", -s, \"20000\", -c, \"tcp:$(field cache-0 status.podIP):6379\""
	wait_for 300 are_one_group shop/app-0 shop/cache-0
	expect_pod_steered cache-0
	kubectl -n shop delete pod app-0 cache-0
}

a_restarted_container_keeps_the_pods_mask() {
	local id
	id=$(entry web-0 id)
	node "kill -KILL $(pid_of web-0)"
	wait_for 600 says '1 true' field web-0 \
		'status.containerStatuses[0].restartCount} {.status.containerStatuses[0].ready'
	expect_text "its entry" "$(entry web-0 id)" "$id"
	expect_pod_steered web-0
	expect_no_lapse
}

the_config_map_reloads() {
	entry batch-0 cpus
	KUBE_EDITOR="sed -i -e 's/^    #/    /' -e 's|ingress-nginx/|shop/batch-|'" operate configure
	wait_for 600 says '*reloaded /etc/affinity-tailor/*' operate 'learn why' 2
	wait_for 300 says "*mask: none*says 'steer = no'*" pods_atctl explain pod:shop/batch-0
	expect restarts "$(agent 'status.containerStatuses[0].restartCount')" == 0
}

a_rolling_update_lets_no_mask_lapse() {
	local old
	old=$(agent)
	operate 'replace the agents'
	kubectl -n kube-system rollout status --timeout 10m daemonset affinity-tailor
	[[ $(agent) != "$old" ]] || fail "the pod is still $old"
	expect_text log "$(operate 'learn why' 2)" '*pod:shop/web-0: none -> [0-3]*: adopted the mask*'
	expect_no_lapse
}

a_stalled_agent_is_restarted() {
	node 'kill -STOP $(pidof affinity-tailord)'
	wait_for 600 says false agent 'status.containerStatuses[0].ready'
	wait_for 600 says 1 agent 'status.containerStatuses[0].restartCount'
	wait_for 600 agent_is_ready
	wait_for 120 entry web-0 cpus
}

no_masks() {
	node 'atctl show --json' | jq -e '.cgroups == []' >/dev/null
}

without_the_label_the_masks_lapse() {
	operate 'stop steering a node'
	wait_for 600 says '' agent
	wait_for 300 no_masks
	expect_text events "$(node 'cat events')" '*"lapsed"*shop/web-0*'
}

removal_leaves_the_pods_running() {
	kubectl label node localhost affinity-tailor=enabled
	wait_for 600 entry web-0 cpus
	operate 'remove the agents'
	wait_for 600 says '' agent
	wait_for 300 no_masks
	expect_text "left in the cluster" \
		"$(kubectl get -A -o name daemonsets,configmaps -l app.kubernetes.io/name=affinity-tailor)" ''
	node 'apt-get purge -y affinity-tailor-dkms; test ! -d $SYSFS'
	expect_text pods "$(kubectl -n shop get pods --no-headers)" 'batch-0*Running*web-0*Running*'
}

run_kubernetes_cases() {
	require the_node_joins
	require without_the_module_the_pod_says_why
	require with_it_the_pod_loads_it_and_is_ready
	run_cases the_agent_is_confined a_burstable_pod_is_steered a_best_effort_pod_is_steered \
		a_guaranteed_pod_is_steered the_switch_on_the_node_stops_steering pods_go_by_name \
		the_static_policy_keeps_its_cpu two_pods_that_talk_share_a_mask \
		a_restarted_container_keeps_the_pods_mask the_config_map_reloads \
		a_rolling_update_lets_no_mask_lapse a_stalled_agent_is_restarted \
		without_the_label_the_masks_lapse removal_leaves_the_pods_running
}
