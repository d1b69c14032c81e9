/* An ordinary convolution for any vector unit, with an output channel in each lane.
 *
 * Beyond wristhar_kernel_lanes.h it needs:
 *
 *   TILE_ROWS, TILE_VECTORS  the block of sums that stays in registers
 *   dot(sum, weights, x)     adds the products of four pairs of bytes to each lane
 *   UNSIGNED_INPUT           1 where `dot` takes x + 128 */

/* The input as `dot` takes it, padded. Often that is the input itself. */
WRISTHAR_INLINE TARGET const int8_t *prepare(const wristhar_conv_layer *layer, const int8_t *x,
                                             int8_t *scratch) {
    int32_t size = (int32_t)layer->input_rows * layer->inputs, i = 0;
    if (layer->kernel > 1 || layer->inputs % 4) {
        x = wristhar_pad(layer, x, scratch);
        size = wristhar_padded_size(layer);
    }
    if (!UNSIGNED_INPUT) {
        return x;
    }
    for (; i + 4 * LANES <= size; i += 4 * LANES) {
        store(scratch + i, load(x + i) ^ ~0x7f7f7f7f);
    }
    for (; i < size; i++) {
        scratch[i] = (int8_t)(x[i] ^ -128);
    }
    return scratch;
}

/* `rows` rows of `vectors` vectors, which are constants wherever this is inlined. */
WRISTHAR_INLINE TARGET void tile(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                                 int32_t t, int32_t c, const lanes *bias, const int rows,
                                 const int vectors) {
    const intptr_t step = (intptr_t)layer->stride * layer->inputs, outputs = layer->outputs;
    const intptr_t length = 4 * wristhar_fours(layer), pitch = layer->pitch;
    const int32_t *multiplier = layer->multiplier + c, zero = layer->output_zero;
    const int8_t *filters = layer->weights + 4 * c;
    lanes sums[TILE_ROWS][TILE_VECTORS];
    WRISTHAR_UNROLL
    for (int i = 0; i < rows * vectors; i++) {
        sums[i / vectors][i % vectors] = bias[i % vectors];
    }
    x += t * step;
    for (intptr_t i = 0; i < length; i += 4) {
        WRISTHAR_UNROLL
        for (int r = 0; r < rows; r++) {
            const lanes four = every(wristhar_four_bytes(x + r * step + i));
            WRISTHAR_UNROLL
            for (int v = 0; v < vectors; v++) {
                sums[r][v] = dot(sums[r][v], load(filters + i * outputs + 4 * LANES * v), four);
            }
        }
    }
    WRISTHAR_UNROLL
    for (int v = 0; v < vectors; v++) {
        const lanes multipliers = load(multiplier + LANES * v);
        WRISTHAR_UNROLL
        for (int r = 0; r < rows; r++) {
            requantise(y + (t + r) * pitch + c + LANES * v, sums[r][v], multipliers, zero);
        }
    }
}

/* Every row of `vectors` vectors of channels, from channel c on. */
WRISTHAR_INLINE TARGET void columns(const wristhar_conv_layer *layer, const int8_t *x, int8_t *y,
                                    int32_t c, const int vectors) {
    const int32_t rows = layer->rows, fours = wristhar_fours(layer);
    /* A few rows left over are quicker one by one than as a tile that overlaps. */
    const int32_t left = rows % TILE_ROWS;
    const int32_t tiled = rows > TILE_ROWS && left > TILE_ROWS / 4 ? rows : rows - left;
    lanes bias[TILE_VECTORS];
    WRISTHAR_UNROLL
    for (int v = 0; v < vectors; v++) {
        bias[v] = every(0);
    }
    for (int32_t i = 0; UNSIGNED_INPUT && i < fours; i++) {
        const int8_t *filters = layer->weights + 4 * (i * layer->outputs + c);
        WRISTHAR_UNROLL
        for (int v = 0; v < vectors; v++) {
            bias[v] = dot(bias[v], load(filters + 4 * LANES * v), every(~0x7f7f7f7f));
        }
    }
    WRISTHAR_UNROLL
    for (int v = 0; v < vectors; v++) {
        bias[v] = load(layer->bias + c + LANES * v) - bias[v];
    }
    FOR_STEPS(t, tiled, TILE_ROWS) {
        tile(layer, x, y, t, c, bias, TILE_ROWS, vectors);
    }
    for (int32_t t = tiled; t < rows; t++) {
        tile(layer, x, y, t, c, bias, 1, vectors);
    }
}

TARGET void OWN(conv)(const wristhar_conv_layer *shared, const int8_t *x, int8_t *y,
                      void *scratch) {
    const wristhar_conv_layer layer = *shared; /* no store can change a copy */
    if (layer.outputs < LANES) {
        NARROWER(conv)(shared, x, y, scratch);
        return;
    }
    x = prepare(shared, x, (int8_t *)scratch);
    int32_t c = 0;
    for (; c + TILE_VECTORS * LANES <= layer.outputs; c += TILE_VECTORS * LANES) {
        columns(&layer, x, y, c, TILE_VECTORS);
    }
    if (TILE_VECTORS > 2 && c + 2 * LANES <= layer.outputs) {
        columns(&layer, x, y, c, 2);
        c += 2 * LANES;
    }
    for (; c < layer.outputs; c += LANES) {
        columns(&layer, x, y, c + LANES <= layer.outputs ? c : layer.outputs - LANES, 1);
    }
}
