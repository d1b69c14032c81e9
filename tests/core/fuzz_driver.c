/* Gives a fuzz harness seeded random inputs, where libFuzzer is not at hand. */
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int main(void) {
    static uint8_t data[4096];
    uint32_t state = 1;
    for (size_t round = 0; round < 1000; round++) {
        const size_t size = round * 37 % sizeof data;
        const uint8_t mask = round % 2 ? 0xFF : 0x39; /* plausible times, and small floats */
        for (size_t i = 0; i < size; i++) {
            state = state * 1664525u + 1013904223u;
            data[i] = (uint8_t)(state >> 24) & (i < 4 ? 0xFF : mask);
        }
        LLVMFuzzerTestOneInput(data, size);
    }
    return 0;
}
