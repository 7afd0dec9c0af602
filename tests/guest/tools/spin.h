/* SPDX-License-Identifier: GPL-2.0 */
/* Busy waiting, in a way that suits an emulator. */
#ifndef AT_SPIN_H
#define AT_SPIN_H

/* Under single-threaded emulation, this lets the next CPU run, so that all advance together. */
#ifdef __aarch64__
#define YIELD "yield"
#else
#define YIELD "pause"
#endif

/* Where the clock counts instructions, "nop" passes time at no cost to the host. */
#define spin_and_yield(nops) ({ asm volatile(".rept " #nops "; nop; .endr; " YIELD); })

#endif
