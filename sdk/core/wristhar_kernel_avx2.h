/* Eight lanes on x86, for wristhar_kernel_lanes.h. The AVX2 and AVX-VNNI paths share them. */
#include <immintrin.h>

#define LANES 8
#define NARROWER(kernel) wristhar_##kernel##_plain

typedef int32_t lanes __attribute__((vector_size(32)));

WRISTHAR_INLINE TARGET lanes widen(const int8_t *x) {
    return (lanes)_mm256_cvtepi8_epi32(_mm_loadl_epi64((const void *)x));
}

WRISTHAR_INLINE TARGET void narrow(int8_t *y, lanes value) {
    const __m128i halves = _mm_packs_epi32(_mm256_castsi256_si128((__m256i)value),
                                           _mm256_extracti128_si256((__m256i)value, 1));
    const int64_t bytes = _mm_cvtsi128_si64(_mm_packs_epi16(halves, halves));
    wristhar_copy_bytes(y, &bytes, sizeof bytes);
}

WRISTHAR_INLINE TARGET lanes scaled(lanes sum, lanes multiplier) {
    const __m256i a = (__m256i)sum, b = (__m256i)(multiplier + multiplier);
    const __m256i half = _mm256_set1_epi64x(INT64_C(1) << 31);
    const __m256i even = _mm256_mul_epi32(a, b) + half;
    const __m256i odd = _mm256_mul_epi32(_mm256_srli_epi64(a, 32), _mm256_srli_epi64(b, 32)) + half;
    return (lanes)_mm256_blend_epi32(_mm256_srli_epi64(even, 32), odd, 0xaa);
}

#include "wristhar_kernel_lanes.h"
