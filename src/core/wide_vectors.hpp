#pragma once

/// Compiles a function for AVX2 with fused products as well, and picks a version at load time, so
/// that a portable binary still uses wide vectors. The two differ in their last bits. What it calls
/// is inlined, since it would otherwise stay narrow.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__AVX2__) && \
    __GNUC__ >= 12
#define SONODROP_WIDE_VECTORS [[gnu::target_clones("arch=x86-64-v3", "default"), gnu::flatten]]
#else
#define SONODROP_WIDE_VECTORS
#endif
