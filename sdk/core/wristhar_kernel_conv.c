/* The plain kernels that have weights: convolutions, and the last layer. */
#include "wristhar_kernel_paths.h"

int8_t *wristhar_pad(const wristhar_conv_layer *layer, const int8_t *x, void *scratch) {
    int8_t *padded = (int8_t *)scratch;
    const uint32_t before = (uint32_t)layer->padding * (uint32_t)layer->inputs;
    const uint32_t size = (uint32_t)layer->input_rows * (uint32_t)layer->inputs;
    const uint32_t after = (uint32_t)wristhar_padded_size(layer) - before - size;
    wristhar_fill_bytes(padded, layer->input_zero, before);
    wristhar_copy_bytes(padded + before, x, size);
    wristhar_fill_bytes(padded + before + size, layer->input_zero, after);
    return padded;
}

/* Channels whose sums are on the stack together. */
enum { BLOCK = 32 };

void wristhar_conv_plain(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                         void *scratch) {
    const int8_t *padded = wristhar_pad(layer, x, scratch);
    const int32_t outputs = layer->outputs, length = 4 * wristhar_fours(layer);
    int32_t sums[BLOCK];
    for (int32_t first = 0; first < outputs; first += BLOCK) {
        const int32_t count = outputs - first < BLOCK ? outputs - first : BLOCK;
        for (int32_t t = 0; t < layer->rows; t++) {
            const int8_t *patch = padded + t * layer->stride * layer->inputs;
            WRISTHAR_SMALL
            for (int32_t c = 0; c < count; c++) {
                sums[c] = layer->bias[first + c];
            }
            for (int32_t i = 0; i < length; i += 4) {
                const int8_t *w = layer->weights + i * outputs + 4 * first;
                const int32_t x0 = patch[i], x1 = patch[i + 1], x2 = patch[i + 2],
                              x3 = patch[i + 3];
                for (int32_t c = 0; c < count; c++, w += 4) {
                    sums[c] += x0 * w[0] + x1 * w[1] + x2 * w[2] + x3 * w[3];
                }
            }
            WRISTHAR_SMALL
            for (int32_t c = 0; c < count; c++) {
                y[t * layer->pitch + first + c] =
                    wristhar_requantise(sums[c], layer->multiplier[first + c], layer->output_zero);
            }
        }
    }
}

void wristhar_depthwise_plain(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                              void *scratch) {
    const int8_t *padded = wristhar_pad(layer, x, scratch);
    const int32_t channels = layer->outputs, length = layer->kernel * channels;
    for (int32_t t = 0; t < layer->rows; t++) {
        const int8_t *patch = padded + t * layer->stride * channels;
        for (int32_t c = 0; c < channels; c++) {
            int32_t sum = layer->bias[c];
            for (int32_t i = c; i < length; i += channels) {
                sum += patch[i] * layer->weights[i];
            }
            y[t * layer->pitch + c] =
                wristhar_requantise(sum, layer->multiplier[c], layer->output_zero);
        }
    }
}

void wristhar_int8_head(const wristhar_head_layer *layer, const int8_t *x, float *logits,
                        float *embedding) {
    const int32_t inputs = layer->inputs;
    WRISTHAR_SMALL
    for (int32_t i = 0; i < inputs; i++) {
        embedding[i] = (float)(x[i] - layer->input_zero) * layer->input_scale;
    }
    WRISTHAR_SMALL
    for (int32_t c = 0; c < layer->classes; c++) {
        const int8_t *w = layer->weights + c * inputs;
        int32_t sum = layer->bias[c];
        WRISTHAR_SMALL
        for (int32_t i = 0; i < inputs; i++) {
            sum += x[i] * w[i];
        }
        logits[c] = (float)sum * layer->scale[c];
    }
}
