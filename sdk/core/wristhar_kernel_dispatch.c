/* Finds the processor's paths, and hands each call to the kernel of its path. */
#include "wristhar_kernel_paths.h"

#define CALL(kernel, ...) ((void)path, wristhar_##kernel##_plain(__VA_ARGS__))

uint32_t wristhar_paths(void) {
    return 1;
}

int32_t wristhar_best_path(void) {
    const uint32_t paths = wristhar_paths();
    int32_t path = WRISTHAR_PATH_COUNT - 1;
    while (!(paths >> path & 1)) {
        path--;
    }
    return path;
}

void wristhar_int8_conv(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y, void *scratch,
                        int32_t path) {
    CALL(conv, layer, x, y, scratch);
}

void wristhar_int8_depthwise(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                             void *scratch, int32_t path) {
    CALL(depthwise, layer, x, y, scratch);
}

void wristhar_int8_add(const wristhar_add_layer *layer, const int8_t *a, const int8_t *b, int8_t *y,
                       int32_t path) {
    CALL(add, layer, a, b, y);
}

void wristhar_int8_mean(const wristhar_mean_layer *layer, const int8_t *x, int8_t *y,
                        int32_t path) {
    CALL(mean, layer, x, y);
}

void wristhar_int8_attention(const wristhar_attention_layer *layer, const int8_t *q,
                             const int8_t *k, const int8_t *v, int8_t *y, void *scratch,
                             int32_t path) {
    CALL(attention, layer, q, k, v, y, scratch);
}
