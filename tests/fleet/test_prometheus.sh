# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Prometheus scrapes the agent over the guest's loopback, with the shipped rules as they are.
# vm: --machine tiny --file tests/guest/agent.sh:/agent.sh --program jq
# vm: --program libmicrohttpd.so.12
# vm: --file packaging/prometheus/alerts.yml:/etc/alerts.yml
# shellcheck source=tests/guest/agent.sh
. /agent.sh

export LD_LIBRARY_PATH=/bin

# answers PATH FILTER VALUE: what jq makes of the answer of Prometheus's API. Asking is costly.
answers() {
	sleep 5
	[ "$(wget -qO- "http://127.0.0.1:9090/api/v1/$1" 2>/dev/null | jq -r "$2")" = "$3" ]
}

alerts_are() {
	answers alerts '[.data.alerts[] | .labels.alertname + " " + .state] | "(" + join(",") + ")"' "($1)"
}

killing_the_agent_raises_the_alert() {
	load_module
	service a -s 100000
	start_agent --metrics-listen 9745
	cat >/etc/prometheus.yml <<-EOF
		global: {scrape_interval: 10s, evaluation_interval: 10s}
		rule_files: [/etc/alerts.yml]
		scrape_configs: [{job_name: agent, static_configs: [{targets: ["127.0.0.1:9745"]}]}]
	EOF
	prometheus --config.file=/etc/prometheus.yml --storage.tsdb.path=/tmp/data \
		--web.listen-address=127.0.0.1:9090 --log.level=error &
	wait_for 120 answers 'query?query=affinity_tailor_mask_cpus' '.data.result[0].metric.cgroup' /a
	sleep 20
	alerts_are ''
	stop_agent KILL
	wait_for 150 alerts_are 'AffinityTailorAgentDown firing'
	start_agent --metrics-listen 9745
	wait_for 60 alerts_are ''
}

run_cases killing_the_agent_raises_the_alert
