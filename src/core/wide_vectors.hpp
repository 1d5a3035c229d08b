#pragma once

/// Compiles a function for AVX2 as well and picks a version at load time, so that a portable
/// binary still uses wide vectors. Neither version fuses products into sums. What it calls is
/// inlined, since it would otherwise stay narrow.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__AVX2__)
#define SONODROP_WIDE_VECTORS [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define SONODROP_WIDE_VECTORS
#endif
