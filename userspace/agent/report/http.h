/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Serves /metrics, /healthz and /livez. Clients are handled by a thread of libmicrohttpd's, from
 * what the tick last handed over, so none of them can delay a tick or give it work.
 */
#ifndef AT_HTTP_H
#define AT_HTTP_H

#include "agent/config/address.h"
#include "lib/base/error.h"

struct at_http;

int at_http_open(struct at_http **http, const struct at_address *address, struct at_error *err);

/* Accepts NULL. */
void at_http_close(struct at_http *http);

/* The port that was bound, which the kernel chooses if the address has 0. */
unsigned int at_http_port(const struct at_http *http);

/* Takes over @text, which came from malloc(). */
void at_http_set_metrics(struct at_http *http, char *text, size_t size);

/* When the last tick was, and the last that left the masks as planned, by at_clock_seconds(). */
void at_http_set_health(struct at_http *http, double tick_at, double good_tick_at);

#endif
