# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0
# The next boot: the unit comes up by itself, in its sandbox, and steers.
# parent: upgrade
# kernel: old
# shellcheck source=tests/system/lib.sh
. ./lib.sh

it_starts_at_boot() {
	it_steers
	atctl doctor
}

the_agent_has_only_cap_sys_nice() {
	local status
	status=$(<"/proc/$(unit_pid affinity-tailor)/status")
	expect_text capabilities "$status" $'*CapEff:\t0000000000800000\nCapBnd:\t0000000000800000*'
	expect_text seccomp "$status" $'*Seccomp:\t2*'
	expect uid "$(awk '/^Uid:/ { print $2 }' <<<"$status")" '>' 0
}

a_container_is_steered() {
	tar -C / -c usr/bin/busybox run/stage/light.sh | podman import --quiet - localhost/light
	podman run --detach --name light --network none localhost/light \
		/usr/bin/busybox sh /run/stage/light.sh
	expect_steered "the container" "$(podman inspect --format '{{.State.Pid}}' light)"
	expect_text "its cgroup" "$(atctl show --json)" '*machine.slice*libpod-*'
	expect_text "its name" "$(atctl explain container:light)" '*workload: *container:light*'
	podman rm --force --time 0 light
}

# The control: without it, the figures above could be the stock scheduler's doing.
nothing_comes_home_when_disabled() {
	local pid
	systemd-run --unit control /usr/bin/busybox sh /run/stage/light.sh
	pid=$(unit_pid control)
	wait_for 120 agents_mask "$pid"
	atctl disable
	trap 'atctl enable; systemctl stop control' EXIT
	expect "percent of its time inside the mask" "$(residency "$pid")" '<' 75
}

a_reload_reads_the_configuration() {
	local pid
	pid=$(unit_pid affinity-tailor)
	sed 's|^#metrics-file =.*|metrics-file = /run/affinity-tailor/agent.prom|' \
		/usr/share/doc/affinity-tailor/examples/affinity-tailor.conf >/etc/affinity-tailor.conf
	systemctl reload affinity-tailor
	wait_for 60 runuser -u nobody -- grep -qs '^affinity_tailor' /run/affinity-tailor/agent.prom
	expect "the agent's process" "$(unit_pid affinity-tailor)" == "$pid"
}

restarted() {
	systemctl is-active --quiet affinity-tailor && [[ $(unit_pid affinity-tailor) != "$1" ]]
}

the_watchdog_replaces_a_hung_agent() {
	local pid
	expect "restarts so far" "$(systemctl show -P NRestarts affinity-tailor)" == 0
	pid=$(unit_pid affinity-tailor)
	kill -STOP "$pid"
	wait_for 240 restarted "$pid"
	expect_text journal "$(journalctl -b -u affinity-tailor)" '*Watchdog timeout*'
}

a_persisted_switch_holds_however_the_module_is_loaded() {
	atctl disable --persist
	trap 'atctl enable --persist' EXIT
	systemctl stop affinity-tailor
	atctl unload
	modprobe affinity_tailor
	wait_for 60 first_line_is $SYSFS/enabled 0
}

# As late as a vendor can be: a unit that follows the whole boot, and takes its time.
it_loads_after_a_vendors_livepatches() {
	cat >/run/systemd/system/kpatch.service <<-EOF
		[Unit]
		After=multi-user.target
		[Service]
		Type=oneshot
		RemainAfterExit=yes
		ExecStart=sh -c 'sleep 10; test ! -d $PATCH'
		[Install]
		WantedBy=multi-user.target
	EOF
	systemctl enable --runtime kpatch
	expect_text "cycles" "$(systemd-analyze verify --man=no multi-user.target 2>&1 | grep cycle)" ''
	systemctl stop affinity-tailor
	atctl unload
	systemctl start --no-block kpatch affinity-tailor
	it_steers
	systemctl is-active kpatch
}

a_blacklisted_module_is_not_loaded() {
	atctl unload
	echo 'blacklist affinity_tailor' >/etc/modprobe.d/off.conf
	systemctl restart affinity-tailor
	[[ ! -d $SYSFS ]]
}

require it_starts_at_boot
run_cases the_agent_has_only_cap_sys_nice a_service_is_steered a_container_is_steered \
	nothing_comes_home_when_disabled a_reload_reads_the_configuration \
	the_watchdog_replaces_a_hung_agent a_persisted_switch_holds_however_the_module_is_loaded \
	it_loads_after_a_vendors_livepatches a_blacklisted_module_is_not_loaded
