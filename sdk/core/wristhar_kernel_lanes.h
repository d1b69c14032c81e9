/* What the kernels that are written once for every vector unit have in common.
 *
 * A path's file defines these, includes this file, and then the kernels that it wants:
 *
 *   LANES             32-bit lanes in a vector, which is of the type `lanes`
 *   TARGET            the attribute that lets a function use the path's instructions
 *   OWN(kernel)       the name of the path's kernel
 *   NARROWER(kernel)  the kernel for fewer channels than LANES
 *   widen, narrow     load LANES int8; store them, saturated
 *   scaled            sum * multiplier / 2^31 in each lane, with halves rounded up
 *   lower, higher     the minimum and maximum in each lane
 *
 * No load or store is partial. Where the channels do not fill the last vector, it starts earlier,
 * and some outputs are written twice. */
#ifndef WRISTHAR_KERNEL_LANES_H
#define WRISTHAR_KERNEL_LANES_H

/* Runs `index` over `count`, `step` at a time, with a last step that ends exactly at `count`. */
#define FOR_STEPS(index, count, step)                                                              \
    for (int32_t next_##index = 0, index = 0; next_##index < (count); next_##index += (step),      \
                 index = next_##index + (step) <= (count) ? next_##index : (count) - (step))

WRISTHAR_INLINE TARGET lanes every(int32_t value) {
    const lanes zero = {0};
    return zero + value;
}

WRISTHAR_INLINE TARGET lanes load(const void *from) {
    lanes vector;
    wristhar_copy_bytes(&vector, from, sizeof vector);
    return vector;
}

WRISTHAR_INLINE TARGET void store(void *to, lanes vector) {
    wristhar_copy_bytes(to, &vector, sizeof vector);
}

WRISTHAR_INLINE TARGET void requantise(int8_t *y, lanes sum, lanes multiplier, int32_t zero) {
    narrow(y, scaled(sum, multiplier) + zero);
}

#endif
