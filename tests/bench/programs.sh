# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The programs that rows.sh can name, each run in a directory of its own. A *_server runs until it
# is killed. The others do too if $seconds is empty; else they run for about that long, and print
# their operations a second and their p99 latency in microseconds.
# shellcheck disable=SC2154

FOREVER=2000000000

# synthetic_load random|stream THREADS KIB CALM-PERMILLE SURGE-PERMILLE PERIOD-MS SURGE-MS
synthetic_load() {
	local pattern="$1"
	shift
	exec synthetic "$pattern" "${seconds:-$FOREVER}" "$seed" "$@"
}

# by_count FUNCTION TRIAL-COUNT ARGUMENT...: for a program that stops at a count, not at a time.
by_count() {
	local run="$1" count="$2" trial
	shift 2
	if [ -z "$seconds" ]; then
		"$run" $FOREVER "$@"
	else
		trial=$("$run" "$count" "$@")
		"$run" "$(awk "BEGIN { printf \"%d\", ${trial% *} * $seconds + 1 }")" "$@"
	fi
}

# redis_server PORT
redis_server() {
	exec redis-server --bind 127.0.0.1 --port "$1" --save '' --loglevel warning
}

redis_requests() {
	redis-benchmark -n "$1" -p "$2" -t "$3" -c "$4" -d 128 -r $((cache_kib * 2)) --csv |
		awk -F'"' 'END { print $4, $14 * 1000 }'
}

# redis_client PORT TEST CONNECTIONS: the keys come to about half of $cache_kib.
redis_client() {
	by_count redis_requests 2000 "$@"
}

# webdis_server PORT THREADS REDIS-PORT: an application that turns HTTP requests into Redis commands.
webdis_server() {
	cat >webdis.json <<-EOF
		{"http_host": "127.0.0.1", "http_port": $1, "threads": $2, "daemonize": false,
		 "redis_host": "127.0.0.1", "redis_port": $3, "verbosity": 0, "logfile": "webdis.log"}
	EOF
	exec webdis webdis.json
}

# nginx_server PORT WORKERS FILE-KIB
nginx_server() {
	head -c $(($3 * 1024)) /dev/zero >index.html
	run_nginx "$2" "server { listen 127.0.0.1:$1 reuseport; root .; }"
}

# proxy_server PORT WORKERS WEBDIS-PORT: each request counts a hit in Redis.
proxy_server() {
	run_nginx "$2" "
		upstream application {
			server 127.0.0.1:$3;
			keepalive 16;
			keepalive_requests $FOREVER;
		}
		server {
			listen 127.0.0.1:$1 reuseport;
			proxy_http_version 1.1;
			proxy_set_header Connection '';
			location = / { proxy_pass http://application/INCR/hits; }
		}"
}

# run_nginx WORKERS SERVERS
run_nginx() {
	cat >nginx.conf <<-EOF
		daemon off;
		worker_processes $1;
		pid nginx.pid;
		events {}
		http {
			access_log off;
			keepalive_requests $FOREVER;
			client_body_temp_path body;
			fastcgi_temp_path body;
			proxy_temp_path body;
			scgi_temp_path body;
			uwsgi_temp_path body;
			$2
		}
	EOF
	exec nginx -p "$PWD" -c nginx.conf -e stderr
}

# wrk_client PORT THREADS CONNECTIONS
wrk_client() {
	wrk --latency -t "$2" -c "$3" -d "${seconds:-86400}" "http://127.0.0.1:$1/" | awk '
		$1 == "99%" { p99 = $2 * ($2 ~ /us/ ? 1 : $2 ~ /ms/ ? 1e3 : 1e6) }
		$1 == "Non-2xx" { exit 1 }
		$1 == "Requests/sec:" { print $2, p99 }'
}

# sysbench_memory THREADS KIB: random reads of one shared block, which must be a power of two.
sysbench_memory() {
	local kib=1
	while [ $((kib * 2)) -le "$2" ]; do kib=$((kib * 2)); done
	sysbench memory --threads="$1" --time="${seconds:-0}" --percentile=99 --rand-type=uniform \
		--memory-block-size=${kib}K --memory-total-size=0 --memory-oper=read \
		--memory-access-mode=rnd run | awk '
		/^Total operations/ { sub(/.*\(/, ""); rate = $1 }
		/99th percentile/ { print rate, $3 * 1000 }'
}

hackbench_loops() {
	hackbench -l "$1" -g "$2" -f "$3" | awk -v loops="$1" '/^Time:/ { print loops / $2, "null" }'
}

# hackbench_groups GROUPS SENDERS: an operation is one loop of every sender. It tells no latency.
hackbench_groups() {
	by_count hackbench_loops 20 "$@"
}
