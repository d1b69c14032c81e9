/* Which fast paths this compiler and processor get, and each path's kernels.
 *
 * Define WRISTHAR_PLAIN_KERNELS to build none of them. */
#ifndef WRISTHAR_KERNEL_PATHS_H
#define WRISTHAR_KERNEL_PATHS_H

#include "wristhar_kernel_math.h"

typedef void wristhar_conv_kernel(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                                  void *scratch);
typedef void wristhar_add_kernel(const wristhar_add_layer *layer, const int8_t *a, const int8_t *b,
                                 int8_t *y);
typedef void wristhar_mean_kernel(const wristhar_mean_layer *layer, const int8_t *x, int8_t *y);
typedef void wristhar_attention_kernel(const wristhar_attention_layer *layer, const int8_t *q,
                                       const int8_t *k, const int8_t *v, int8_t *y, void *scratch);

wristhar_conv_kernel wristhar_conv_plain, wristhar_depthwise_plain;
wristhar_add_kernel wristhar_add_plain;
wristhar_mean_kernel wristhar_mean_plain;
wristhar_attention_kernel wristhar_attention_plain;

#endif
