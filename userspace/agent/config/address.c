// SPDX-License-Identifier: GPL-2.0
#include "address.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool parse_host(char *host, in_port_t port, struct at_address *address)
{
	const size_t length = strlen(host);

	if (length && (host[0] != '[' || host[length - 1] != ']')) {
		address->v4 = (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = port };
		return inet_pton(AF_INET, strcmp(host, "localhost") ? host : "127.0.0.1",
				 &address->v4.sin_addr) == 1;
	}
	address->v6 = (struct sockaddr_in6){ .sin6_family = AF_INET6, .sin6_port = port };
	if (!length)
		return true;
	host[length - 1] = '\0';
	return inet_pton(AF_INET6, host + 1, &address->v6.sin6_addr) == 1;
}

bool at_address_parse(const char *text, struct at_address *address)
{
	const char *colon = strrchr(text, ':'), *digits = colon ? colon + 1 : text;
	const unsigned long port = strtoul(digits, NULL, 10);
	char host[sizeof(address->text)] = "localhost";

	if (digits[strspn(digits, "0123456789")] || !port || port > UINT16_MAX ||
	    strlen(text) >= sizeof(address->text))
		return false;
	if (colon)
		snprintf(host, sizeof(host), "%.*s", (int)(colon - text), text);
	memcpy(address->text, text, strlen(text) + 1);
	return parse_host(host, htons(port), address);
}
