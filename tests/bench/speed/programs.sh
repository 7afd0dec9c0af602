# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The programs that rows.sh can name. Each runs in a directory of its own until it is killed. A
# *_server listens on the port that is its first argument. $DATA has what data.sh made,
# and $STOPWATCH is the library of stopwatch.c.
# shellcheck disable=SC2154

FOREVER=2000000000
REDIS_KEYS=16384

# listening PORT
listening() {
	grep -q "0100007F:$(printf %04X "$1") 00000000:0000 0A" /proc/self/net/tcp
}

# synthetic ARGUMENT...: see service.c.
synthetic() {
	exec service "$seed" "$@"
}

timed() {
	LD_PRELOAD=$STOPWATCH exec "$@"
}

# PostgreSQL refuses to run as root. In a user namespace it is nobody, and can still read root's files.
as_nobody() {
	exec unshare -U -i "$@"
}

# run_postgres PORT DIRECTORY
run_postgres() {
	as_nobody postgres -p "$1" -D "$2" -h 127.0.0.1 -k '' -c shared_buffers=32MB \
		-c max_connections=10 -c dynamic_shared_memory_type=mmap -c autovacuum=off \
		-c fsync=off -c jit=off
}

# postgres_server PORT
postgres_server() {
	cp -a "$DATA/postgres" postgres
	chmod 700 postgres
	run_postgres "$1" postgres
}

# sql PORT STATEMENT: fails until the server is ready.
sql() {
	echo "$2" | pgbench -h 127.0.0.1 -p "$1" -U nobody -n -t 1 -f - postgres >sql.log 2>&1
}

# pgbench_client PORT CLIENTS THREADS: one SELECT by key, from 100,000 rows that are all in memory.
pgbench_client() {
	wait_for 60 sql "$1" "SELECT pg_prewarm('pgbench_accounts'), pg_prewarm('pgbench_accounts_pkey')"
	timed pgbench -h 127.0.0.1 -p "$1" -U nobody -n -S -M prepared -c "$2" -j "$3" -T $FOREVER \
		--random-seed="$seed" postgres
}

# redis_server PORT [DIRECTORY]
redis_server() {
	exec redis-server --bind 127.0.0.1 --port "$1" --dir "${2:-.}" --save '' --loglevel warning
}

# full_redis_server PORT: with all the keys that redis_client sets.
full_redis_server() {
	redis_server "$1" "$DATA"
}

redis_is_ready() {
	[ "$(redis-cli -p "$1" ping)" = PONG ]
}

# redis_client PORT CONNECTIONS
redis_client() {
	wait_for 60 redis_is_ready "$1"
	timed redis-benchmark -p "$1" -c "$2" -n $FOREVER -t set -d 128 -r $REDIS_KEYS --csv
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

# wrk_client PORT THREADS CONNECTIONS: the stopwatch would count an error as an answer, so try one first.
wrk_client() {
	busybox wget -Y off -qO /dev/null "http://127.0.0.1:$1/"
	timed wrk -t "$2" -c "$3" -d 86400 "http://127.0.0.1:$1/"
}

# hackbench_groups GROUPS SENDERS: a request is one message, and its latency one round of a sender.
hackbench_groups() {
	timed hackbench -l $FOREVER -g "$1" -f "$2"
}
