/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Loops over bitmaps of CPUs. Most machines have a handful of words, for which a call into
 * lib/bitmap.c for each operator or bit would cost several times the work itself.
 */
#ifndef AT_BITMAP_H
#define AT_BITMAP_H

#include <linux/bitmap.h>
#include <linux/limits.h>

extern unsigned int at_nr_words;

#define at_for_each_word(i) for ((i) = 0; (i) < at_nr_words; (i)++)

static __always_inline bool at_intersect(const unsigned long *some, const unsigned long *others)
{
	unsigned int i;

	at_for_each_word(i) {
		if (READ_ONCE(some[i]) & READ_ONCE(others[i]))
			return true;
	}
	return false;
}

static __always_inline bool at_is_empty(const unsigned long *bits)
{
	unsigned int i = 0;

	while (!READ_ONCE(bits[i])) {
		if (++i == at_nr_words)
			return true;
	}
	return false;
}

static __always_inline unsigned int at_next_bit(const unsigned long *bits, unsigned int from)
{
	unsigned long wanted = BITMAP_FIRST_WORD_MASK(from);
	unsigned int i;

	for (i = BIT_WORD(from); i < at_nr_words; i++, wanted = ~0UL) {
		const unsigned long word = READ_ONCE(bits[i]) & wanted;

		if (word)
			return i * BITS_PER_LONG + __ffs(word);
	}
	return UINT_MAX;
}

/* The same, going round to the start. */
static inline unsigned int at_next_bit_wrap(const unsigned long *bits, unsigned int from)
{
	const unsigned int bit = at_next_bit(bits, from);

	return bit == UINT_MAX && from ? at_next_bit(bits, 0) : bit;
}

/* For a bitmap that many CPUs read: it is written only to change it. */
static inline void at_assign_shared(unsigned int bit, unsigned long *bits, bool value)
{
	if (test_bit(bit, bits) != value)
		assign_bit(bit, bits, value);
}

/* @bits may change meanwhile. */
#define at_for_each_bit(bit, bits) \
	for ((bit) = at_next_bit(bits, 0); (bit) != UINT_MAX; (bit) = at_next_bit(bits, (bit) + 1))

#endif
