/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Loops over bitmaps of CPUs. Most machines have a handful of words, for which a call into
 * lib/bitmap.c for each operator or bit would cost several times the work itself.
 */
#ifndef AT_WORDS_H
#define AT_WORDS_H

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

/* @bits may change meanwhile. */
#define at_for_each_bit(bit, bits) \
	for ((bit) = at_next_bit(bits, 0); (bit) != UINT_MAX; (bit) = at_next_bit(bits, (bit) + 1))

#endif
