# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What the operator says stays, and failures show.
# vm: --machine llc2 --file tests/guest/agent.sh:/agent.sh --program jq --program setpriv
# vm: --program libmicrohttpd.so.12
# shellcheck source=tests/guest/agent.sh
. /agent.sh

CONF=/etc/affinity-tailor.conf
WEB=system.slice/web.service
NOBODY='/bin/setpriv --reuid 65534 --regid 65534 --clear-groups'
export LD_LIBRARY_PATH=/bin

# says PATTERN COMMAND...: its output matches the shell pattern, whatever its status.
says() {
	local pattern="$1"
	shift
	# shellcheck disable=SC2254
	case $("$@" 2>&1) in $pattern) ;; *) return 1 ;; esac
}

# expect_says PATTERN COMMAND...
expect_says() {
	local pattern="$1"
	shift
	expect_text "$*" "$("$@" 2>&1)" "$pattern"
}

get() {
	wget -qO- "http://127.0.0.1:9745$1"
}

idle_service() {
	service "$1" -s 100000
}

# Each case starts with no configuration, no agent and a module that steers.
fresh() {
	rm -rf $CONF.d /run/affinity-tailor /var/log/pods
	[ -d $SYSFS ] || load_module
	atctl enable
}

a_saved_mask_returns_with_its_cgroup() {
	fresh
	idle_service $WEB
	start_agent
	atctl set --persist web l3:1
	wait_for 10 logged reloaded
	remove_cgroups
	idle_service $WEB
	idle_service other
	wait_for 10 mask_within other 0 3
	entries_are "*/$WEB agent 4-7;"
	expect_says "*mask: 4-7?why: fixed by $CONF.d/zz-atctl.conf:3" atctl explain web
	expect_says '*zz-atctl.conf:3 will set it again; add --persist' atctl clear web
	wait_for 10 entries_are "*/$WEB agent 4-7;"

	atctl set web 5
	sleep 3
	entries_are "*/$WEB operator 5;"
	atctl clear --persist web
	wait_for 10 says '*rule: none*mask: [0-9]*' atctl explain web
	! grep -q cpus $CONF.d/zz-atctl.conf || fail 'the mask is still saved'
}

a_fixed_mask_follows_the_files_across_a_restart() {
	fresh
	mkdir $CG/empty
	printf '[workload]\nmatch = empty\ncpus = 1\n' >$CONF
	start_agent
	wait_for 10 entries_are '/empty agent 1;'
	stop_agent
	printf '[workload]\nmatch = empty\ncpus = 2\n' >$CONF
	start_agent
	wait_for 10 entries_are '/empty agent 2;'
	: >$CONF
	signal_agent HUP
	wait_for 10 entry_count_is 0
}

the_module_section_outlasts_the_module() {
	fresh
	printf '[module]\nscan-limit = 9\n' >$CONF
	start_agent
	wait_for 10 first_line_is $SYSFS/scan_limit 9
	atctl disable --persist
	atctl unload
	insert_module
	wait_for 60 state_is disabled
	first_line_is $SYSFS/scan_limit 9
	stop_agent

	expect_says '*will disable it again*' atctl enable
	echo rubbish >$CONF
	refused "*$CONF:1: *" atctl apply
	state_is disabled
	printf '[module]\nenabled = yes\nscan-limit = 64\n' >$CONF
	atctl enable --persist
	atctl disable
	expect_says '*stays off*' atctl apply
	start_agent
	sleep 3
	state_is disabled
	first_line_is $SYSFS/scan_limit 64
}

# The agent is held up, so that it learns of the saved switch only after the operator's next word.
a_late_reload_does_not_undo_an_enable() {
	fresh
	start_agent
	sleep 2
	signal_agent STOP
	atctl disable --persist
	atctl enable 2>/dev/null
	signal_agent CONT
	wait_for 10 logged reloaded
	sleep 2
	expect enabled "$(cat $SYSFS/enabled)" == 1

	rm $CONF.d/zz-atctl.conf
	sleep 2
	printf '[module]\nenabled = no\n' >$CONF
	signal_agent HUP
	wait_for 10 state_is disabled
}

rules_match_or_are_named() {
	fresh
	idle_service system.slice/nginx.service
	idle_service system.slice/a.service
	idle_service system.slice/b.service
	idle_service $WEB
	mkdir $CONF.d
	printf '[workload]\nmatch = nginx\nsteer = no\n' >$CONF
	printf '[workload]\nmatch = a.service, b.service, Web\nsteer = no\n' >$CONF.d/site.conf
	expect_says "*site.conf:1: 'Web' matches no cgroup now; did you mean '/$WEB'*" \
		affinity-tailord --check-config
	expect_says "*warn  config *'Web' matches no cgroup*" atctl doctor
	start_agent
	wait_for 10 entries_are "/$WEB agent [0-9]*"
	entry_count_is 1
	expect_says "*why: $CONF:1 says 'steer = no'" atctl explain nginx
}

# shellcheck disable=SC2086
a_stalled_or_dead_agent_shows() {
	fresh
	idle_service $WEB
	start_agent --metrics-file /tmp/at.prom --metrics-listen 9745
	wait_for 10 entry_count_is 1
	wait_for 10 says '*agent_up 1*agent_workloads 1*' get /metrics
	expect_says ok get /healthz
	expect_says "*workload: /$WEB*demand: *" $NOBODY atctl explain web
	signal_agent STOP
	wait_for 25 says '*agent: stalled*' atctl show
	stop_agent KILL
	expect_says '*agent: dead*' $NOBODY atctl show
	wait_for 20 entry_count_is 0
	expect_says '*"state": "dead"*' atctl show --json
	expect_says '*affinity_tailor_agent_up 0*' atctl metrics
	refused '*fail  agent *is dead*have lapsed*' atctl doctor

	start_agent --metrics-file /tmp/at.prom
	stop_agent
	grep -qx 'affinity_tailor_agent_up 0' /tmp/at.prom
	expect_says '*agent: not running*' atctl show
}

an_unwritable_metrics_file_stops_nothing() {
	fresh
	idle_service $WEB
	echo 'metrics-file = /tmp/later/at.prom' >$CONF
	refused "*cannot write metrics to '/tmp/later/at.prom'*" affinity-tailord --check-config
	start_agent
	wait_for 10 entry_count_is 1
	expect warnings "$(grep -c 'warning: cannot write metrics' $LOG)" == 1
	mkdir /tmp/later
	wait_for 10 grep -qs '^affinity_tailor_agent_errors_total [1-9]' /tmp/later/at.prom
}

# pod NAME UID
pod() {
	mkdir -p "/var/log/pods/shop_$1_$2"
	idle_service "kubepods/burstable/pod$2/container"
}

# The kubelet swaps one link, so that all of a ConfigMap's files change at once.
config_map() {
	local version
	mkdir -p /etc/map
	version=$(mktemp -d /etc/map/..XXXXXX)
	printf %b "$1" >"$version/conf"
	ln -s "$version" /etc/map/..data_tmp
	mv -T /etc/map/..data_tmp /etc/map/..data
	ln -sf ..data/conf /etc/map/conf
}

pods_go_by_name_and_a_config_map_reloads() {
	fresh
	export AFFINITY_TAILOR_CONFIG=/etc/map/conf
	pod web-0 12-ab
	pod db-0 34-cd
	config_map ''
	start_agent --watch-config --metrics-listen=:9745
	wait_for 10 logged 'pod:shop/db-0: none ->'
	expect_says ok get /livez

	config_map '[workload]\nmatch = pod:shop/*\ngroup = shop\n'
	wait_for 15 says '*group: shop?  pod:shop/web-0: by a hint?  pod:shop/db-0: by a hint' atctl show
	expect_says '*group [ab]+[ab] by a hint: shop*pod:shop/web-0*' atctl top --interval 0.1
	expect_text JSON "$(atctl show --json | jq -c '[.cgroups[] | .name, .group]')" \
		'?"shop/web-0","shop","shop/db-0","shop"?'
	wait_for 10 says '*group_info{*name="shop/db-0",group="shop",cause="hint"} 1*' get /metrics

	config_map 'percentile = lots\n'
	wait_for 10 says '*agent_config_ok 0*' get /metrics
	expect_says '*agent: keeps its old settings: /etc/map/conf:1: *' atctl show
	atctl set pod:shop/db-0 7
	expect_says '*7 *operator*  pod:shop/db-0*' atctl show
}

run_cases a_saved_mask_returns_with_its_cgroup a_fixed_mask_follows_the_files_across_a_restart \
	the_module_section_outlasts_the_module a_late_reload_does_not_undo_an_enable \
	rules_match_or_are_named a_stalled_or_dead_agent_shows an_unwritable_metrics_file_stops_nothing \
	pods_go_by_name_and_a_config_map_reloads
