# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Runs the benchmark's `mixed` programs under the stock scheduler, and then under the agent. It shows
# their requests a second, and where they ran. The witness of that is the kernel's own cpuacct
# controller, which knows nothing of the module.
set -eu
here=/tests/bench/speed SEED=1
# shellcheck source=tests/bench/speed/run.sh
. $here/run.sh

ACCT=/run/cpuacct
SERVICES='postgres redis nginx'

# Before the programs start: moving them later would take long to simulate.
in_service() {
	mkdir -p "$ACCT/$1"
	echo 0 >"$ACCT/$1/cgroup.procs"
}

# observe NAME: measures into NAME.json, and prints each service's CPU time on each CPU.
observe() {
	local service
	for service in $SERVICES; do
		echo 0 >"$ACCT/$service/cpuacct.usage"
	done
	measure_row mixed >"$1.json"
	for service in $SERVICES; do
		echo "$service $(requests "$1" "$service") $(cat "$ACCT/$service/cpuacct.usage_percpu")"
	done | awk -f /tests/demo/chart.awk
}

# requests NAME SERVICE
requests() {
	sed "s/.*\"name\": *\"$2\", *\"requests_per_s\": *\([0-9]*\).*/\1/" "$1.json"
}

mkdir $ACCT
mount -t cgroup -o cpuacct cpuacct $ACCT
cd /out
set_up
set_cas 0 1
cat <<-EOF

	Linux $(uname -r) on a simulated machine: 16 CPUs at 3 GHz under 4 last-level caches (LLCs).
	PostgreSQL, Redis and nginx run side by side, each with its client.
	Each chart has a service's requests a second, and the percent of its CPU time on each CPU.
EOF

printf '\n== The stock scheduler\n\n'
make_row mixed
start_row
pass_ticks "$lead_ticks"
observe before
stop_row

printf '\n== insmod affinity_tailor.ko; affinity-tailord\n\n'
start_module
make_row mixed
start_row
settle unified
grep -e '->' agent.log

printf '\n== Affinity Tailor\n\n'
observe after
printf '\n== atctl show\n\n'
atctl show
stop_row

printf '\n== Requests a second, simulated\n\n%-10s %9s %9s\n' '' before after
for service in $SERVICES; do
	before=$(requests before "$service") after=$(requests after "$service")
	printf '%-10s %9d %9d   x %.2f\n' "$service" "$before" "$after" "$(calc "$after / $before")"
done
echo
echo 'These figures are simulated, and come from one short run. The next can differ widely, as the'
echo 'stock scheduler keeps its first placement. docs/benchmark.md has repeated runs, and the losses.'
