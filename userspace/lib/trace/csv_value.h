/* SPDX-License-Identifier: GPL-2.0 */
/* Numbers, times and answers as people write them. What can be read in two ways is refused. */
#ifndef AT_CSV_VALUE_H
#define AT_CSV_VALUE_H

#include "csv.h"

/* A number from 0 to @max, with a decimal point or comma. No value leaves @number as it is. */
int at_csv_number(struct at_csv *csv, unsigned int column, double max, double *number,
		  struct at_error *err);

/* At the end of the file: fails if a number such as 1,234 could still be read in two ways. */
int at_csv_check_marks(struct at_csv *csv, struct at_error *err);

/* yes, true or 1; no, false, 0 or no value. */
int at_csv_flag(const struct at_csv *csv, unsigned int column, bool *flag, struct at_error *err);

/* An ISO 8601 date and time in seconds since 1970. @zoned tells whether it named its zone. */
bool at_iso_time(const char *text, double *seconds, bool *zoned);

#endif
