/* The sum of two values, and the mean, for any vector unit. See wristhar_kernel_lanes.h. */

TARGET void OWN(add)(const wristhar_add_layer *layer, const int8_t *a, const int8_t *b, int8_t *y) {
    const wristhar_add_layer add = *layer;
    if (add.count < LANES) {
        NARROWER(add)(layer, a, b, y);
        return;
    }
    FOR_STEPS(i, add.count, LANES) {
        narrow(y + i, (add.offset + widen(a + i) * add.first + widen(b + i) * add.second) >> 16);
    }
}

TARGET void OWN(mean)(const wristhar_mean_layer *layer, const int8_t *x, int8_t *y) {
    const int32_t rows = layer->rows, channels = layer->channels;
    if (channels < LANES) {
        NARROWER(mean)(layer, x, y);
        return;
    }
    FOR_STEPS(c, channels, LANES) {
        lanes sum = every(-rows * layer->input_zero);
        for (int32_t t = 0; t < rows; t++) {
            sum += widen(x + t * channels + c);
        }
        requantise(y + c, sum * 128, every(layer->multiplier), layer->output_zero);
    }
}
