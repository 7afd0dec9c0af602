/* SPDX-License-Identifier: GPL-2.0 */
/* Watches for what stands in the way of steering, and says what it is. */
#ifndef AT_STATE_H
#define AT_STATE_H

#define AT_STATE_SIZE 192

/* Takes a fresh look, acts on it, and writes the text of the sysfs file "state". */
void at_state_refresh(char text[AT_STATE_SIZE]);

int at_state_init(void);
void at_state_exit(void);

/* Called once the hooks are attached. Waits a little for steering to begin. */
void at_state_start(void);

#endif
