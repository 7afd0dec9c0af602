# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Usage: data.sh DIRECTORY
# Makes the data that PostgreSQL and Redis start from. Run it as root, in a network namespace of its own.
set -eu
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/guest/lib.sh
. "$here/../../guest/lib.sh"
# shellcheck source=tests/bench/speed/programs.sh
. "$here/programs.sh"

mkdir -p "$1"
cd "$1"
ip link set lo up

(TZ=GMT as_nobody initdb -U nobody -A trust --no-locale --no-sync --wal-segsize=1 \
	-c dynamic_shared_memory_type=mmap -c max_wal_size=2MB -c min_wal_size=2MB postgres) >initdb.log 2>&1 ||
	fail "$(cat initdb.log)"
run_postgres 7000 postgres 2>postgres.log &
wait_for 60 sql 7000 'CREATE EXTENSION pg_prewarm'
pgbench -h 127.0.0.1 -p 7000 -U nobody -i -q postgres 2>sql.log
kill $! && wait $!
rm -r postgres/base/1 postgres/base/4 ./*.log # the two templates

redis_server 7001 >/dev/null &
wait_for 60 listening 7001
redis-cli -p 7001 eval "for key = 0, $REDIS_KEYS - 1 do
	redis.call('set', string.format('key:%012d', key), string.rep('x', 128)) end" 0 >/dev/null
redis-cli -p 7001 shutdown save
wait $!
