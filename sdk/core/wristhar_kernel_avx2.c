/* The AVX2 path. */
#include "wristhar_kernel_paths.h"

#ifdef WRISTHAR_HAS_AVX

#define TARGET __attribute__((target("avx2")))
#define OWN(kernel) wristhar_##kernel##_avx2
#define TILE_ROWS 2
#define TILE_VECTORS 4
#define UNSIGNED_INPUT 0

#include "wristhar_kernel_avx2.h"

/* The input's sign moves to the weight, which is never -128. So a pair of products is at most
 * 2 * 128 * 127, and does not saturate. */
WRISTHAR_INLINE TARGET lanes dot(lanes sum, lanes weights, lanes x) {
    const __m256i pairs = _mm256_maddubs_epi16(_mm256_abs_epi8((__m256i)x),
                                               _mm256_sign_epi8((__m256i)weights, (__m256i)x));
    return sum + (lanes)_mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
}

WRISTHAR_INLINE TARGET lanes lower(lanes a, lanes b) {
    return (lanes)_mm256_min_epi32((__m256i)a, (__m256i)b);
}

WRISTHAR_INLINE TARGET lanes higher(lanes a, lanes b) {
    return (lanes)_mm256_max_epi32((__m256i)a, (__m256i)b);
}

WRISTHAR_INLINE TARGET int32_t highest_of(lanes a) {
    a = higher(a, (lanes)_mm256_permute4x64_epi64((__m256i)a, 0x4e));
    a = higher(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0x4e));
    return higher(a, (lanes)_mm256_shuffle_epi32((__m256i)a, 0xb1))[0];
}

WRISTHAR_INLINE TARGET int32_t total_of(lanes a) {
    a += (lanes)_mm256_permute4x64_epi64((__m256i)a, 0x4e);
    a += (lanes)_mm256_shuffle_epi32((__m256i)a, 0x4e);
    return a[0] + a[1];
}

#include "wristhar_kernel_lanes_attention.h"
#include "wristhar_kernel_lanes_conv.h"
#include "wristhar_kernel_lanes_depthwise.h"
#include "wristhar_kernel_lanes_elementwise.h"

#endif
