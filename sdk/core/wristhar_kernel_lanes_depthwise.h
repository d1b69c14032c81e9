/* A depthwise convolution for any vector unit. See wristhar_kernel_lanes.h. */

WRISTHAR_INLINE TARGET void depthwise_tile(const wristhar_conv_layer *layer, const int8_t *x,
                                           int8_t *y, int32_t t, int32_t c, const int rows) {
    const intptr_t channels = layer->outputs, step = layer->stride * channels;
    const lanes multiplier = load(layer->multiplier + c);
    lanes sums[4];
    WRISTHAR_UNROLL
    for (int r = 0; r < rows; r++) {
        sums[r] = load(layer->bias + c);
    }
    x += t * step;
    for (intptr_t i = c; i < layer->kernel * channels; i += channels) {
        const lanes weights = widen(layer->weights + i);
        WRISTHAR_UNROLL
        for (int r = 0; r < rows; r++) {
            sums[r] += widen(x + r * step + i) * weights;
        }
    }
    WRISTHAR_UNROLL
    for (int r = 0; r < rows; r++) {
        requantise(y + (t + r) * layer->pitch + c, sums[r], multiplier, layer->output_zero);
    }
}

TARGET void OWN(depthwise)(const wristhar_conv_layer *shared, const int8_t *x, int8_t *y,
                           void *scratch) {
    const wristhar_conv_layer layer = *shared;
    if (layer.outputs < LANES) {
        NARROWER(depthwise)(shared, x, y, scratch);
        return;
    }
    x = wristhar_pad(shared, x, scratch);
    FOR_STEPS(c, layer.outputs, LANES) {
        int32_t t = 0;
        for (; t + 4 <= layer.rows; t += 4) {
            depthwise_tile(&layer, x, y, t, c, 4);
        }
        for (; t < layer.rows; t++) {
            depthwise_tile(&layer, x, y, t, c, 1);
        }
    }
}
