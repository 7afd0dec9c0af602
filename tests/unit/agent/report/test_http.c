// SPDX-License-Identifier: GPL-2.0
/* The server, on a loopback port that the kernel chooses. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "agent/report/http.h"
#include "lib/base/clock.h"
#include "support/scratch.h"

/* More than the socket's buffers take, so that the server is left holding the rest. */
#define LARGE (32 << 20)

static struct at_address address;
static struct at_error err;
static struct at_http *http;

static int setup(void **state AT_UNUSED)
{
	assert_true(at_address_parse("1", &address));
	assert_int_equal(ntohl(address.v4.sin_addr.s_addr), INADDR_LOOPBACK);
	address.v4.sin_port = 0;
	assert_int_equal(at_http_open(&http, &address, &err), 0);
	address.v4.sin_port = htons(at_http_port(http));
	return 0;
}

static int teardown(void **state AT_UNUSED)
{
	at_http_close(http);
	return 0;
}

static FILE *send_text(const char *text)
{
	const int fd = socket(AF_INET, SOCK_STREAM, 0);

	assert_int_equal(connect(fd, &address.any, sizeof(address.v4)), 0);
	assert_int_equal(write(fd, text, strlen(text)), strlen(text));
	return fdopen(fd, "r");
}

static void expect(const char *request, const char *status, const char *part)
{
	char *text = at_format("%s HTTP/1.0\r\n\r\n", request), answer[512] = "";
	FILE *connection = send_text(text);

	assert_true(fread(answer, 1, sizeof(answer) - 1, connection) > 0);
	assert_contains(answer, status);
	assert_contains(answer, part);
	fclose(connection);
	free(text);
}

static void each_path_has_its_answer(void **state AT_UNUSED)
{
	expect("GET /metrics", " 503 ", "no metrics yet");
	at_http_set_metrics(http, strdup("a 1\n"), 4);
	expect("GET /metrics?x=y", " 200 ", "\r\n\r\na 1\n");
	expect("HEAD /metrics", " 200 ", "version=0.0.4");
	expect("GET /", " 404 ", "/metrics");
	expect("POST /metrics", " 405 ", "Allow: GET");
}

/* The good times lie ahead, so that a slow test machine cannot age them. */
static void health_is_judged_when_it_is_asked_for(void **state AT_UNUSED)
{
	const double good = at_clock_seconds() + 3600, stale = at_clock_seconds() - 21;

	expect("GET /healthz", " 503 ", "not being set");
	at_http_set_health(http, good, good);
	expect("GET /healthz", " 200 ", "ok");
	at_http_set_health(http, good, stale);
	expect("GET /healthz", " 503 ", "not being set");
	expect("GET /livez", " 200 ", "ok");
	at_http_set_health(http, stale, stale);
	expect("GET /livez", " 503 ", "stalled");
}

static void slow_clients_hold_up_neither_the_tick_nor_others(void **state AT_UNUSED)
{
	FILE *silent = send_text("GET /met"), *deaf;

	at_http_set_metrics(http, memset(malloc(LARGE), 'x', LARGE), LARGE);
	deaf = send_text("GET /metrics HTTP/1.0\r\n\r\n");
	assert_int_equal(fgetc(deaf), 'H');
	at_http_set_metrics(http, strdup("new\n"), 4);
	expect("GET /metrics", " 200 ", "new\n");
	fclose(deaf);
	fclose(silent);
}

static void a_port_in_use_is_named(void **state AT_UNUSED)
{
	struct at_http *second;

	assert_int_equal(at_http_open(&second, &address, &err), -EADDRINUSE);
	assert_contains(err.message, "cannot listen on 1: Address already in use");
}

#define http_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		http_test(each_path_has_its_answer),
		http_test(health_is_judged_when_it_is_asked_for),
		http_test(slow_clients_hold_up_neither_the_tick_nor_others),
		http_test(a_port_in_use_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
