// SPDX-License-Identifier: GPL-2.0
/* Users' files, from their bytes to their samples. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

#include "lib/base/text.h"
#include "lib/trace/record.h"
#include "lib/trace/trace.h"
#include "support/scratch.h"

struct bytes {
	const char *start;
	size_t size;
};

#define BYTES(literal) ((struct bytes){ literal, sizeof(literal) - 1 })

static int open_bytes(const void *bytes, size_t size, enum at_trace_kind kind, size_t window,
		      struct at_trace *trace, struct at_error *err)
{
	static char path[PATH_MAX];

	scratch_write_bytes("/f.csv", bytes, size);
	snprintf(path, sizeof(path), "%s", scratch_path("/f.csv"));
	return at_trace_open(trace, path, kind, NULL, window, err);
}

static struct at_trace parsed(const char *text, enum at_trace_kind kind)
{
	struct at_trace trace;
	struct at_error err;

	if (open_bytes(text, strlen(text), kind, AT_TRACE_WHOLE, &trace, &err)) {
		fail_msg("%s, in:\n%s", err.message, text);
		abort();
	}
	return trace;
}

static void assert_refused(const char *text, enum at_trace_kind kind, const char *message)
{
	struct at_trace trace;
	struct at_error err;

	assert_true(open_bytes(text, strlen(text), kind, AT_TRACE_WHOLE, &trace, &err) < 0);
	assert_contains(err.message, message);
	at_trace_release(&trace);
}

static void every_encoding_gives_the_same_text(AT_UNUSED void **state)
{
	const struct bytes cases[] = {
		BYTES("a\xc3\xa9\nz"),
		BYTES("\xef\xbb\xbf\x61\xc3\xa9\r\nz"),
		BYTES("a\xc3\xa9\rz"),
		BYTES("\xff\xfe\x61\0\xe9\0\r\0\n\0z\0"),
		BYTES("\xfe\xff\0a\0\xe9\0\n\0z"),
		BYTES("a\0\xe9\0\n\0z\0"),
		BYTES("\xff\xfe\0\0a\0\0\0\xe9\0\0\0\n\0\0\0z\0\0\0"),
	};
	struct at_error err;
	char *text;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(at_text_decode("f", cases[i].start, cases[i].size, &text, &err),
				 0);
		assert_string_equal(text, "a\xc3\xa9\nz");
		free(text);
	}
	assert_true(at_text_decode("f", "one\ntwo\0", 8, &text, &err) < 0);
	assert_contains(err.message, "f:2: a NUL");
	assert_true(at_text_decode("f", "\xff\xfe\x61\0b", 5, &text, &err) < 0);
	assert_contains(err.message, "UTF-16LE");
}

static void the_size_limit_is_exact(AT_UNUSED void **state)
{
	struct at_error err;
	char *text;

	scratch_write("/five", "12345");
	assert_int_equal(at_text_read(scratch_path("/five"), 5, &text, &err), 0);
	assert_string_equal(text, "12345");
	free(text);
	assert_int_equal(at_text_read(scratch_path("/five"), 4, &text, &err), -EFBIG);
	assert_int_equal(at_text_read("/dev/zero", AT_MIB, &text, &err), -EFBIG);
	assert_contains(err.message, "limit of 1 MiB");
	assert_int_equal(at_text_read(scratch_root(), AT_MIB, &text, &err), -EISDIR);
}

static void demand_files_are_read_as_they_are_saved(AT_UNUSED void **state)
{
	static const char *const files[] = {
		"workload,cpus\nweb,1.125\ndb,2",
		"CPUs , Workload\n1.125, web\n2 ,db\n",
		"workload;cpus\nweb;1,125\ndb;2,0\n",
		"workload;cpus\nweb;1.125\ndb;2.0\n",
		"sep=|\nworkload|cpus\nweb|1125e-3\ndb|+2\n",
		"workload\tcpus\nweb\t1.125\xc2\xa0\ndb\t2\n",
		"\"workload\",\"cpus\"\n\"web\",\"1,1250\"\n\"db\" ,\" 2\"\n",
		"The \"CPUs\", by workload\n\nworkload,cpus,,\n,,,\nweb,1.125,,\n\n# note\ndb,2\n\n",
		",note,workload,cpus\n0,\"a,\"\"b\"\"\nc\",web,1.125\n1,,db,2\n",
		"workload,cpus\nweb,1.125\nworkload,cpus\ndb,2\n",
		"workload,cpus\nweb,1.125\nworkload,cpus,threads\ndb,2,3\n",
		"workload,cpus\n# old-db,6\nweb,1.125\n #old,6,7,8\n# 5\", \"x\ndb,2\n#end,1",
		"\"workload\";\"cpus\"\n\"# old-db\";6\nweb;1,125\ndb;2\n",
		"ticket,workload,cpus\n#12,web,1.125\n# 13,old,6\n#14,db,2\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct at_trace trace = parsed(files[i], AT_TRACE_DEMAND);

		assert_int_equal(trace.nr_samples, 2);
		assert_string_equal(trace.reader.workloads[0].name, "web");
		assert_string_equal(trace.reader.workloads[1].name, "db");
		assert_float_equal(trace.samples[0].cpus, 1.125, 0);
		assert_float_equal(trace.samples[1].cpus, 2, 0);
		at_trace_release(&trace);
	}
}

static void bad_demand_files_name_the_line(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "", "f.csv:1: the file is empty" },
		{ "web,1\n", "f.csv:1: no header; begin the file with the line workload,cpus" },
		{ "title\nworkload,cores\n", "f.csv:2: the header lacks 'cpus'" },
		{ "workload,cpus,CPUS\n", "f.csv:1: the header repeats 'cpus'" },
		{ "workload,cpus\n\nweb,-1\n", "f.csv:3: cpus '-1' is negative" },
		{ "workload,cpus\n\"a\nb\",1\nweb,nan\n", "f.csv:4: cpus 'nan' is not a number" },
		{ "workload,cpus\nweb,500m\n", "f.csv:2: cpus '500m' is not a number" },
		{ "workload,cpus\nweb,0x10\n", "f.csv:2: cpus '0x10' is not a number" },
		{ "workload,cpus\nweb,1e999\n", "f.csv:2: cpus '1e999' is too large" },
		{ "workload,cpus\nweb,1,5\n", "f.csv:2: 3 fields, but the header has 2" },
		{ "workload,cpus\nweb\n", "f.csv:2: no value for 'cpus'" },
		{ "workload,cpus\n,1\n", "f.csv:2: no value for 'workload'" },
		{ "workload,cpus\n\"web,1\n", "f.csv:2: a quote opens here and never closes" },
		{ "workload,cpus\n\"w\"eb,1\n", "f.csv:2: text follows a closing quote" },
		{ "workload,cpus\nweb,\"1,234\"\n", "f.csv:2: '1,234' is ambiguous: write 1234" },
		{ "workload;cpus\na;1,5\nweb;1.234\n", "f.csv:3: '1.234' is ambiguous" },
		{ "workload;cpus\nweb;1.234,5\n", "f.csv:2: cpus '1.234,5' is not a number" },
		{ "workload,cpus,threads\nweb,1,few\n", "f.csv:2: threads 'few' is not a number" },
		{ "workload,cpus,allowed_cpus\nweb,1,3-1\n",
		  "f.csv:2: allowed_cpus: bad mask '3-1'" },
		{ "workload,cpus,background\nweb,1,x\n", "f.csv:2: background 'x' is neither yes" },
		{ "workload,cpus,cache_hint\nweb,1,big\n",
		  "f.csv:2: cache_hint 'big' is not one of" },
		{ "workload,cpus,memory_node\nweb,1,0.5\n",
		  "f.csv:2: memory_node '0.5' is not a whole" },
		{ "workload,cpus,memory_bound\nweb,1,yes\n",
		  "f.csv:2: memory_bound needs memory_node" },
		{ "workload,cpus,exclusive\nweb,1,yes\n", "f.csv:2: exclusive needs allowed_cpus" },
		{ "workload,cpus\nweb,1\ndb,2\nTotal,3\n", "f.csv:4: 'Total' is the sum" },
		{ "workload,cpus\nweb,1\ndb,1\nweb,2\n", "f.csv:4: a duplicate of line 2" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_refused(cases[i][0], AT_TRACE_DEMAND, cases[i][1]);
}

static void a_legacy_code_page_is_read_and_noted(AT_UNUSED void **state)
{
	struct at_trace trace = parsed("workload,cpus\na,1\ncaf\xe9 \x80,1\n", AT_TRACE_DEMAND);

	assert_string_equal(trace.reader.workloads[1].name, "caf\xc3\xa9 \xe2\x82\xac");
	assert_int_equal(trace.reader.legacy_line, 3);
	at_trace_release(&trace);
}

static void times_are_sorted_whatever_their_form(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "100.5", "40" },
		{ "2024-03-01T00:00:00.5Z", "2024-02-29T23:59:00Z" },
		{ "2024-03-01T01:00:00.500+01:00", "2024-02-29T18:29:00-0530" },
		{ "2024-03-01 00:00:00,5", "2024/02/29 23:59" },
		{ "2024-03-01 00:00:00.5 UTC", "20240229T235900Z" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct at_trace trace;
		char text[256];

		snprintf(text, sizeof(text), "time;workload;cpus\n%s;a;2\n%s;a;1\n", cases[i][0],
			 cases[i][1]);
		trace = parsed(text, AT_TRACE_TIMED);
		assert_float_equal(trace.samples[0].cpus, 1, 0);
		assert_true(trace.samples[1].time - trace.samples[0].time == 60.5);
		at_trace_release(&trace);
	}
}

static void bad_traces_name_the_line(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "", "no samples" },
		{ "-1,a,1\n", "f.csv:2: time '-1' is negative" },
		{ "01/02/2024 10:00,a,1\n", "f.csv:2: time '01/02/2024 10:00' is neither" },
		{ "2023-02-29T00:00:00Z,a,1\n", "f.csv:2: time '2023-02-29T00:00:00Z' is neither" },
		{ "45352.4167,a,1\n45352.4174,a,1\n", "f.csv:2: time 45352.4167 looks like" },
		{ "1700000000000,a,1\n", "divide milliseconds by 1000" },
		{ "5,a,1\n2024-01-01T00:00:00Z,a,1\n",
		  "f.csv:3: time '2024-01-01T00:00:00Z' is a date" },
		{ "2024-01-01T00:00Z,a,1\n2024-01-01T00:01,a,1\n", "without a time zone" },
		{ "1,a,1\n1,b,1\n1.0,a,2\n", "f.csv:4: a duplicate of line 2" },
	};
	char text[256];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		snprintf(text, sizeof(text), "time,workload,cpus\n%s", cases[i][0]);
		assert_refused(text, AT_TRACE_TIMED, cases[i][1]);
	}
}

static void any_name_comes_back_from_a_recording(AT_UNUSED void **state)
{
	char every_byte[256] = "";
	const char *const names[] = {
		"/a\\x2db.service", "/a\\x1b", "/a\x1b",   " a ",   "\"",      "#", "a,b;c",
		"\xc2\xa0",	    "\r",      "workload", "\\x5c", every_byte
	};
	struct at_trace trace;
	size_t size;
	char *text;
	FILE *file = open_memstream(&text, &size);

	for (int i = 1; i < 256; i++)
		every_byte[i - 1] = (char)i;
	at_record_header(file);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const struct at_plan_input facts = {
			.workloads = &(struct at_workload){ .name = names[i] }, .nr_workloads = 1
		};

		at_record_rows(file, &(struct at_record_tick){ 1.25, &facts, &(double){ 12.345 } });
	}
	fclose(file);
	assert_null(strpbrk(text, "\x1b\r\xff"));
	trace = parsed(text, AT_TRACE_TIMED);
	assert_int_equal(at_trace_workloads(&trace), ARRAY_SIZE(names));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		assert_string_equal(trace.reader.workloads[i].name, names[i]);
		assert_true(trace.samples[i].time == 1.25 && trace.samples[i].cpus == 12.345);
	}
	at_trace_release(&trace);
	free(text);
}

static void short_decimals_are_what_strtod_makes_of_them(AT_UNUSED void **state)
{
	char text[32];
	double number;

	srand48(1);
	for (int i = 0; i < 20000; i++) {
		snprintf(text, sizeof(text), "%.*f", i % 9, drand48() * (i % 2 ? 2e9 : 3));
		assert_true(at_text_decimal(text, &number) && number == strtod(text, NULL));
	}
	assert_false(at_text_decimal(".", &number));
	assert_false(at_text_decimal("1.2.3", &number));
}

/* Rows of odd length, so that the ends of the pieces fall everywhere in them. */
static char *long_trace(size_t nr_rows, size_t *size)
{
	char *text;
	FILE *file = open_memstream(&text, size);

	fputs("time,workload,cpus\r\n", file);
	for (size_t i = 0; i < nr_rows; i++)
		fprintf(file, "%07zu,\"\xf0\x9f\x98\x80\"\"\r\n%0199d\",1.5\r\n", i, 0);
	fclose(file);
	return text;
}

static void assert_streams(const void *bytes, size_t size, size_t nr_rows)
{
	struct at_trace trace;
	struct at_error err;

	assert_int_equal(open_bytes(bytes, size, AT_TRACE_TIMED, 100, &trace, &err), 0);
	while (!trace.complete)
		assert_int_equal(at_trace_advance(&trace, 50, &err), 0);
	assert_int_equal(trace.nr_dropped + trace.nr_samples, nr_rows);
	assert_int_equal(trace.samples[trace.nr_samples - 1].line, 2 * nr_rows);
	assert_int_equal(at_trace_workloads(&trace), 1);
	assert_int_equal(trace.capacity, 100);
	at_trace_release(&trace);
}

static void a_long_trace_passes_through_a_small_window(AT_UNUSED void **state)
{
	size_t size;
	char *text = long_trace(80000, &size);

	assert_streams(text, size, 80000);
	free(text);
}

static void a_row_may_be_long_but_not_endless(AT_UNUSED void **state)
{
	const size_t size = 40 * AT_MIB;
	char *text = memset(at_calloc(size, 1), 'x', size);
	struct at_trace trace;
	struct at_error err;

	*stpcpy(text, "time,cpus,workload\n0,1,") = 'x';
	assert_int_equal(open_bytes(text, 3 * AT_MIB, AT_TRACE_TIMED, 100, &trace, &err), 0);
	assert_int_equal(strlen(at_trace_name(&trace, trace.samples)), 3 * AT_MIB - 23);
	at_trace_release(&trace);
	assert_true(open_bytes(text, size, AT_TRACE_TIMED, 100, &trace, &err) < 0);
	assert_contains(err.message, "f.csv:2: this row is longer than");
	at_trace_release(&trace);
	free(text);
}

static void utf_16_streams_too(AT_UNUSED void **state)
{
	size_t size, room = 4 * AT_MIB;
	char *text = long_trace(8000, &size), *wide = at_calloc(room, 1), *in = text, *out = wide;
	iconv_t converter = iconv_open("UTF-16", "UTF-8");

	assert_int_equal(iconv(converter, &in, &size, &out, &room), 0);
	assert_streams(wide, out - wide, 8000);
	iconv_close(converter);
	free(wide);
	free(text);
}

static size_t gzip(void *packed, size_t room, void *text, size_t size)
{
	z_stream stream = { text, size, .next_out = packed, .avail_out = room };

	deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
	assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
	deflateEnd(&stream);
	return stream.total_out;
}

/* Each is in two frames, as when compressed files are joined. */
static void compressed_traces_are_read_unless_cut_short(AT_UNUSED void **state)
{
	size_t size;
	char *text = long_trace(3000, &size), *packed = at_calloc(size, 1);
	const size_t halves[] = { 0, size / 2, size };

	for (int zstd = 0; zstd < 2; zstd++) {
		struct at_trace trace;
		struct at_error err;
		size_t used = 0;

		for (int i = 0; i < 2; i++) {
			const size_t length = halves[i + 1] - halves[i];

			used += zstd ? ZSTD_compress(packed + used, size - used, text + halves[i],
						     length, 1) :
				       gzip(packed + used, size - used, text + halves[i], length);
		}
		assert_streams(packed, used, 3000);
		assert_true(open_bytes(packed, used - 3, AT_TRACE_TIMED, 100, &trace, &err) < 0);
		assert_contains(err.message, "f.csv cannot be unpacked: it is cut short");
		at_trace_release(&trace);
	}
	free(packed);
	free(text);
}

static void a_demand_file_has_a_size_limit(AT_UNUSED void **state)
{
	char *text = at_calloc(AT_DEMAND_FILE_LIMIT + 2, 1);

	memset(text, '\n', AT_DEMAND_FILE_LIMIT + 1);
	*stpcpy(text, "workload,cpus") = '\n';
	assert_refused(text, AT_TRACE_DEMAND, "limit of 16 MiB");
	free(text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_encoding_gives_the_same_text),
		cmocka_unit_test(the_size_limit_is_exact),
		cmocka_unit_test(demand_files_are_read_as_they_are_saved),
		cmocka_unit_test(bad_demand_files_name_the_line),
		cmocka_unit_test(a_legacy_code_page_is_read_and_noted),
		cmocka_unit_test(times_are_sorted_whatever_their_form),
		cmocka_unit_test(bad_traces_name_the_line),
		cmocka_unit_test(any_name_comes_back_from_a_recording),
		cmocka_unit_test(short_decimals_are_what_strtod_makes_of_them),
		cmocka_unit_test(a_long_trace_passes_through_a_small_window),
		cmocka_unit_test(a_row_may_be_long_but_not_endless),
		cmocka_unit_test(utf_16_streams_too),
		cmocka_unit_test(compressed_traces_are_read_unless_cut_short),
		cmocka_unit_test(a_demand_file_has_a_size_limit),
	};

	return cmocka_run_group_tests(tests, scratch_setup, scratch_teardown);
}
