/* SPDX-License-Identifier: GPL-2.0 */
/* An address to listen on. */
#ifndef AT_ADDRESS_H
#define AT_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

/* Zeroed for none. */
struct at_address {
	char text[64];
	union {
		struct sockaddr any;
		struct sockaddr_in v4;
		struct sockaddr_in6 v6;
	};
};

/*
 * Takes PORT or localhost:PORT for the loopback address, :PORT for every address, 192.0.2.1:PORT
 * and [2001:db8::1]:PORT. No name is looked up, as that could stall the agent.
 */
bool at_address_parse(const char *text, struct at_address *address);

#endif
