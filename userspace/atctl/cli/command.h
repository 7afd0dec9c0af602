/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A subcommand describes itself in a struct command, from which come both the parsing of its
 * arguments and its help. To add one, declare it at the end of this file and list it in main.c.
 */
#ifndef ATCTL_COMMAND_H
#define ATCTL_COMMAND_H

#include <stdbool.h>
#include <stdio.h>

#include "lib/base/error.h"

#define MAX_OPTIONS 16
#define MAX_OPERANDS 2

struct command_option {
	const char *name; /* without the dashes */
	const char *value; /* its name in the help, such as "FILE"; NULL for a flag */
	const char *help;
	bool required;
};

struct invocation;

struct command {
	const char *name;
	const char *operands[MAX_OPERANDS]; /* their names; "[NAME]" is optional */
	const char *summary; /* lower case, within 56 columns */
	const char *details; /* paragraphs for its own --help, ending in a newline; or NULL */
	struct command_option options[MAX_OPTIONS]; /* besides --json, --help and --version */
	/* A message left in @err is escaped and printed as one line on standard error. */
	enum at_exit (*run)(const struct invocation *call, struct at_error *err);
};

struct invocation {
	const struct command *command; /* NULL if none was named */
	const char *operands[MAX_OPERANDS]; /* NULL where absent */
	const char *values[MAX_OPTIONS]; /* read these through option_text() */
	bool json;
	bool help;
	bool version;
};

/* Fills @call from a command line. @commands ends with NULL. */
int command_parse(const struct command *const *commands, int argc, char *const *argv,
		  struct invocation *call, struct at_error *err);

/* The value last given to the option; "" for a flag; NULL if it was not given. */
const char *option_text(const struct invocation *call, const char *name);

/* These leave @value, the default, alone if the option was not given. The bounds are included. */
int option_number(const struct invocation *call, const char *name, double min, double max,
		  double *value, struct at_error *err);
int option_integer(const struct invocation *call, const char *name, long min, long max, long *value,
		   struct at_error *err);

void help_overview(FILE *out, const struct command *const *commands);
void help_command(FILE *out, const struct command *command);

/* Tells the user something that is no failure: one escaped line on standard error. */
void remark(const char *fmt, ...) AT_PRINTF(1, 2);

/* Look and steer */
extern const struct command show_command;
extern const struct command explain_command;
extern const struct command set_command;
extern const struct command clear_command;
extern const struct command enable_command;
extern const struct command disable_command;
extern const struct command apply_command;
extern const struct command unload_command;
extern const struct command doctor_command;
extern const struct command top_command;
extern const struct command monitor_command;
extern const struct command metrics_command;

/* Plan ahead */
extern const struct command plan_command;
extern const struct command replay_command;

/* Measure */
extern const struct command experiment_command;

#endif
