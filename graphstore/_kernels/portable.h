/* What the kernels need beyond standard C, with a fallback for each. */
#pragma once
#include <stdint.h>

#ifdef __SIZEOF_INT128__
typedef __int128 gs_wide;
#else
typedef long long gs_wide; /* More graphs are then left to the reference engine. */
#endif

#if defined(__GNUC__) || defined(__clang__)
#define gs_prefetch(address) __builtin_prefetch(address)
#define gs_lowest_bit(word) __builtin_ctzll(word)
#define gs_highest_bit(word) (63 - __builtin_clzll(word))
#else
#include <intrin.h>
#define gs_prefetch(address) ((void)0)
static inline int gs_lowest_bit(uint64_t word) {
    unsigned long index;
    _BitScanForward64(&index, word);
    return (int)index;
}
static inline int gs_highest_bit(uint64_t word) {
    unsigned long index;
    _BitScanReverse64(&index, word);
    return (int)index;
}
#endif

/* A second copy of a function for processors with AVX2, chosen when the module is loaded. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define gs_vectorised __attribute__((target_clones("avx2", "default")))
#endif
#endif
#ifndef gs_vectorised
#define gs_vectorised
#endif
