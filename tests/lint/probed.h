/* SPDX-License-Identifier: GPL-2.0 */
/* Stands in for the module's generated probed.h when clang-tidy reads Debian's 6.1 headers. */
#define AT_HAVE_DIRECT_MULTI 1
#define AT_HAVE_KALLSYMS_MODULE_ARGUMENT 1
