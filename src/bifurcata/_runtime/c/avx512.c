/* The drivers and the elementary functions for AVX-512. */
#include "job.h"

#if BF_X86
#include <immintrin.h>

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target(BF_AVX512))), apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512vl,avx512bw,avx2,fma,prefer-vector-width=512")
#endif

#include "math_avx512.h"
#define MATH bf_math_avx512
#include "math_rows.h"

#define W BF_LANES
#define CLONE BF_WITH_AVX512
#define DRIVERS bf_drivers_avx512
#include "drivers.h"

#if defined(__clang__)
#pragma clang attribute pop
#endif
#endif
