// SPDX-License-Identifier: GPL-2.0
#include "http.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <microhttpd.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/clock.h"
#include "publish.h"

#define LIBRARY "libmicrohttpd.so.12"
/* A slow client keeps the text that it was given alive, so these bound memory too. */
#define MAX_CLIENTS 16U
#define MAX_CLIENTS_PER_HOST 8U
#define IDLE_SECONDS 10U
#define METRICS_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* Loaded on demand: it brings GnuTLS and more, which most agents would map for nothing. */
static struct {
	typeof(MHD_start_daemon) *start_daemon;
	typeof(MHD_stop_daemon) *stop_daemon;
	typeof(MHD_create_response_from_buffer) *create_response_from_buffer;
	typeof(MHD_add_response_header) *add_response_header;
	typeof(MHD_queue_response) *queue_response;
	typeof(MHD_destroy_response) *destroy_response;
} mhd;

#define FIND(library, name) (mhd.name = dlsym(library, "MHD_" #name))

struct at_http {
	struct MHD_Daemon *daemon;
	unsigned int port;
	pthread_mutex_t lock; /* over the rest; never held across I/O */
	struct MHD_Response *metrics; /* the library counts its users; NULL before the first */
	double tick_at, good_tick_at;
};

static int load_library(struct at_error *err)
{
	static void *library;

	library = library ?: dlopen(LIBRARY, RTLD_NOW);
	if (library && FIND(library, start_daemon) && FIND(library, stop_daemon) &&
	    FIND(library, create_response_from_buffer) && FIND(library, add_response_header) &&
	    FIND(library, queue_response) && FIND(library, destroy_response))
		return 0;
	return at_fail(err, ELIBACC, "metrics-listen needs libmicrohttpd; install it: %s",
		       dlerror());
}

static enum MHD_Result reply(struct MHD_Connection *connection, unsigned int code, const char *text)
{
	struct MHD_Response *response =
		mhd.create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_PERSISTENT);
	enum MHD_Result result;

	if (!response)
		return MHD_NO;
	mhd.add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, "text/plain");
	if (code == MHD_HTTP_METHOD_NOT_ALLOWED)
		mhd.add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
	result = mhd.queue_response(connection, code, response);
	mhd.destroy_response(response);
	return result;
}

static enum MHD_Result reply_recent(struct MHD_Connection *connection, double when,
				    const char *otherwise)
{
	if (at_clock_seconds() - when <= AT_STALLED_SECONDS)
		return reply(connection, MHD_HTTP_OK, "ok\n");
	return reply(connection, MHD_HTTP_SERVICE_UNAVAILABLE, otherwise);
}

static enum MHD_Result route(const struct at_http *http, struct MHD_Connection *connection,
			     const char *url)
{
	if (!strcmp(url, "/livez"))
		return reply_recent(connection, http->tick_at, "the agent is stalled\n");
	if (!strcmp(url, "/healthz"))
		return reply_recent(connection, http->good_tick_at,
				    "masks are not being set; the agent's log says why\n");
	if (strcmp(url, "/metrics"))
		return reply(connection, MHD_HTTP_NOT_FOUND, "see /metrics, /healthz or /livez\n");
	if (!http->metrics)
		return reply(connection, MHD_HTTP_SERVICE_UNAVAILABLE, "no metrics yet\n");
	return mhd.queue_response(connection, MHD_HTTP_OK, http->metrics);
}

static enum MHD_Result answer(void *data, struct MHD_Connection *connection, const char *url,
			      const char *method, const char *version AT_UNUSED,
			      const char *body AT_UNUSED, size_t *body_size AT_UNUSED,
			      void **state AT_UNUSED)
{
	struct at_http *http = data;
	enum MHD_Result result;

	if (strcmp(method, MHD_HTTP_METHOD_GET) && strcmp(method, MHD_HTTP_METHOD_HEAD))
		return reply(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "use GET\n");
	pthread_mutex_lock(&http->lock);
	result = route(http, connection, url);
	pthread_mutex_unlock(&http->lock);
	return result;
}

/* Returns a socket, or a negative errno. @address gets the port that was bound. */
static int listen_on(struct at_address *address)
{
	const bool v6 = address->any.sa_family == AF_INET6;
	socklen_t size = v6 ? sizeof(address->v6) : sizeof(address->v4);
	const int fd =
		socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	int ret;

	if (fd < 0)
		return -errno;
	setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));
	if (v6)
		setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){ 0 }, sizeof(int));
	if (!bind(fd, &address->any, size) && !listen(fd, SOMAXCONN) &&
	    !getsockname(fd, &address->any, &size))
		return fd;
	ret = -errno;
	close(fd);
	return ret;
}

static int open_socket(struct at_address *address, struct at_error *err)
{
	int fd = listen_on(address);

	/* "Every address" is IPv6's, which takes in IPv4's, unless the host has no IPv6. */
	if (fd == -EAFNOSUPPORT && address->text[0] == ':') {
		address->v4 = (struct sockaddr_in){ .sin_family = AF_INET,
						    .sin_port = address->v6.sin6_port };
		fd = listen_on(address);
	}
	if (fd >= 0)
		return fd;
	return at_fail(
		err, -fd, "cannot listen on %s: %s%s", address->text, strerror(-fd),
		fd == -EAFNOSUPPORT ?
			"; the systemd unit has no network until you add the drop-in network.conf, see affinity-tailor.conf(5)" :
			"");
}

int at_http_open(struct at_http **http, const struct at_address *address, struct at_error *err)
{
	struct at_address bound = *address;
	const int fd = load_library(err) ?: open_socket(&bound, err);

	*http = NULL;
	if (fd < 0)
		return fd;
	*http = at_calloc(1, sizeof(**http));
	pthread_mutex_init(&(*http)->lock, NULL);
	at_http_set_health(*http, -INFINITY, -INFINITY);
	(*http)->port = ntohs(bound.v4.sin_port);
	(*http)->daemon = mhd.start_daemon(
		MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, answer, *http,
		MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, MAX_CLIENTS,
		MHD_OPTION_PER_IP_CONNECTION_LIMIT, MAX_CLIENTS_PER_HOST,
		MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, MHD_OPTION_END);
	if ((*http)->daemon)
		return 0;
	close(fd);
	free(*http);
	*http = NULL;
	return at_fail(err, EIO, "cannot start the HTTP server on %s", address->text);
}

void at_http_close(struct at_http *http)
{
	if (!http)
		return;
	mhd.stop_daemon(http->daemon);
	if (http->metrics)
		mhd.destroy_response(http->metrics);
	free(http);
}

unsigned int at_http_port(const struct at_http *http)
{
	return http->port;
}

void at_http_set_metrics(struct at_http *http, char *text, size_t size)
{
	struct MHD_Response *old,
		*new = at_must(mhd.create_response_from_buffer(size, text, MHD_RESPMEM_MUST_FREE));

	mhd.add_response_header(new, MHD_HTTP_HEADER_CONTENT_TYPE, METRICS_TYPE);
	pthread_mutex_lock(&http->lock);
	old = http->metrics;
	http->metrics = new;
	pthread_mutex_unlock(&http->lock);
	if (old)
		mhd.destroy_response(old);
}

void at_http_set_health(struct at_http *http, double tick_at, double good_tick_at)
{
	pthread_mutex_lock(&http->lock);
	http->tick_at = tick_at;
	http->good_tick_at = good_tick_at;
	pthread_mutex_unlock(&http->lock);
}
