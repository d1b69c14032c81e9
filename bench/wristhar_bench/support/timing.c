/* The native model's parts, as separate calls for Python to time. */
#include "model.h"
#include "wristhar_model.h"

#define PAINTED_WORDS 16384
#define PAINT 0xC5A3E197u

static uint8_t memory[WRISTHAR_MODEL_MEMORY_SIZE];
static uint8_t arena[WRISTHAR_MODEL_MEMORY_SIZE] __attribute__((aligned(16)));
static wristhar_model front_end_alone;
static wristhar_recognizer *recognizer;
static wristhar_sample *samples;
static int32_t sample_count, next, path;
static int64_t lap_us;
static volatile uint32_t *painted;

void wristhar_timing_idle(void) {
}

void wristhar_timing_encode(const int8_t *window, int8_t *features) {
    const wristhar_network *network = &wristhar_model_default()->network;
    network->encode(network->context, window, features, arena, path);
}

void wristhar_timing_classify(const int8_t *history, float *logits, float *embedding) {
    const wristhar_network *network = &wristhar_model_default()->network;
    network->classify(network->context, history, logits, embedding, arena, path);
}

static void skip_encode(const void *context, const int8_t *window, int8_t *features, void *room,
                        int32_t way) {
    (void)context, (void)window, (void)features, (void)room, (void)way;
}

static void skip_classify(const void *context, const int8_t *history, float *logits,
                          float *embedding, void *room, int32_t way) {
    (void)context, (void)history, (void)logits, (void)embedding, (void)room, (void)way;
}

/* Pushes samples up to the next decision. They go round and round, and their time runs on. */
__attribute__((noinline)) void wristhar_timing_decide(void) {
    wristhar_decision decision;
    wristhar_status status = WRISTHAR_OK;
    while (status != WRISTHAR_DECISION && status >= 0) {
        status = wristhar_recognizer_push(recognizer, &samples[next], &decision);
        samples[next].time_us += lap_us;
        next = next + 1 < sample_count ? next + 1 : 0;
    }
}

__attribute__((noinline)) static void paint_stack(void) {
    volatile uint32_t words[PAINTED_WORDS];
    for (int i = 0; i < PAINTED_WORDS; i++) {
        words[i] = PAINT;
    }
    __asm__ volatile("" : "=r"(painted) : "0"(words)); /* the address is to outlive the array */
}

/* Makes one whole decision, and returns the memory and stack that it used. Leaves a recogniser
 * that skips the network. */
uint32_t wristhar_timing_start(wristhar_sample *given, int32_t count) {
    uint32_t untouched = 0;
    samples = given;
    sample_count = count;
    next = 0;
    path = wristhar_model_default()->network.best_path();
    lap_us = (given[1].time_us - given[0].time_us) * count;
    recognizer = wristhar_recognizer_init(wristhar_model_default(), memory, sizeof memory);
    paint_stack();
    wristhar_timing_decide();
    while (untouched < PAINTED_WORDS && painted[untouched] == PAINT) {
        untouched++;
    }
    front_end_alone = *wristhar_model_default();
    front_end_alone.network.encode = skip_encode;
    front_end_alone.network.classify = skip_classify;
    recognizer = wristhar_recognizer_init(&front_end_alone, memory, sizeof memory);
    return (uint32_t)sizeof memory + 4 * (PAINTED_WORDS - untouched);
}
