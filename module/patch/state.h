/* SPDX-License-Identifier: GPL-2.0 */
/* Watches for what stands in the way of steering, says what it is, and logs each change. */
#ifndef AT_STATE_H
#define AT_STATE_H

#include <linux/types.h>

#define AT_STATE_SIZE 192

/* Takes a fresh look, acts on it, and writes the text of the sysfs file "state". */
void at_state_refresh(char text[AT_STATE_SIZE]);

/* The operator's switch. */
bool at_state_is_enabled(void);
void at_state_enable(bool on);

int at_state_init(void);
void at_state_exit(void);

/* Called once the hooks are attached. Waits a little for steering to begin. */
void at_state_start(void);

#endif
