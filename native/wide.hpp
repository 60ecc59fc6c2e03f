// Marks a function whose loops gain from wider vectors than every x86-64 has. It is compiled for each, and the loader picks
// by the processor, so a cached addon still runs on an older one. ARM's baseline needs no such help.
#pragma once
#include <cstdlib>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE_VECTORS __attribute__((target_clones("avx2", "ssse3", "default"), flatten))
#else
#define WIDE_VECTORS
#endif
