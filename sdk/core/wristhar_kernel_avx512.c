/* The AVX-512 VNNI path. */
#include "wristhar_kernel_paths.h"

#ifdef WRISTHAR_HAS_AVX

#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw,avx512vnni")))
#define OWN(kernel) wristhar_##kernel##_avx512
#define NARROWER(kernel) wristhar_##kernel##_avx2
#define LANES 16
#define TILE_ROWS 8
#define TILE_VECTORS 2
#define UNSIGNED_INPUT 1

typedef int32_t lanes __attribute__((vector_size(64)));

WRISTHAR_INLINE TARGET lanes widen(const int8_t *x) {
    return (lanes)_mm512_cvtepi8_epi32(_mm_loadu_si128((const void *)x));
}

WRISTHAR_INLINE TARGET void narrow(int8_t *y, lanes value) {
    _mm_storeu_si128((void *)y, _mm512_cvtsepi32_epi8((__m512i)value));
}

WRISTHAR_INLINE TARGET lanes scaled(lanes sum, lanes multiplier) {
    const lanes high_halves = {1, 17, 3, 19, 5, 21, 7, 23, 9, 25, 11, 27, 13, 29, 15, 31};
    const __m512i a = (__m512i)sum, b = (__m512i)(multiplier + multiplier);
    const __m512i half = _mm512_set1_epi64(INT64_C(1) << 31);
    const __m512i even = _mm512_mul_epi32(a, b) + half;
    const __m512i odd = _mm512_mul_epi32(_mm512_srli_epi64(a, 32), _mm512_srli_epi64(b, 32)) + half;
    return (lanes)_mm512_permutex2var_epi32(even, (__m512i)high_halves, odd);
}

WRISTHAR_INLINE TARGET lanes dot(lanes sum, lanes weights, lanes x) {
    return (lanes)_mm512_dpbusd_epi32((__m512i)sum, (__m512i)x, (__m512i)weights);
}

WRISTHAR_INLINE TARGET lanes lower(lanes a, lanes b) {
    return (lanes)_mm512_min_epi32((__m512i)a, (__m512i)b);
}

WRISTHAR_INLINE TARGET lanes higher(lanes a, lanes b) {
    return (lanes)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

WRISTHAR_INLINE TARGET int32_t highest_of(lanes a) {
    return _mm512_reduce_max_epi32((__m512i)a);
}

WRISTHAR_INLINE TARGET int32_t total_of(lanes a) {
    return _mm512_reduce_add_epi32((__m512i)a);
}

#include "wristhar_kernel_lanes.h"

#include "wristhar_kernel_lanes_attention.h"
#include "wristhar_kernel_lanes_conv.h"
#include "wristhar_kernel_lanes_depthwise.h"
#include "wristhar_kernel_lanes_elementwise.h"

#endif
