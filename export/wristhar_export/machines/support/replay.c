/* The least firmware that uses a model: it pushes recorded samples and writes each decision.
 * Flash, RAM, stack and instructions are reported for this program.
 *
 * The input is, for each recording, a 32-bit count and then that many wristhar_sample. */
#include "machine.h"
#include "replay_model.h"

#define CHUNK 256u

typedef struct record {
    int64_t time_us;
    uint64_t count; /* machine_count since the decision before */
    int32_t label, best;
    float confidence, novelty;
    uint32_t stack, first; /* then the logits */
} record;

static uint8_t memory[REPLAY_MEMORY_SIZE];

#if defined(__linux__)
#define machine_paint_stack() 0
#define machine_stack_used(top) (top)
#endif

int main(void) {
    const wristhar_model *model = REPLAY_MODEL();
    const size_t logits_size = (size_t)wristhar_model_label_count(model) * sizeof(float);
    wristhar_sample samples[CHUNK];
    wristhar_decision decision;
    uint32_t left;
    while (machine_read(&left, sizeof left)) {
        const uintptr_t top = machine_paint_stack();
        wristhar_recognizer *recognizer = wristhar_recognizer_init(model, memory, sizeof memory);
        record out;
        if (!recognizer) {
            return 2;
        }
        out.first = 1;
        for (uint64_t start = machine_count(); left;) {
            const uint32_t count = left < CHUNK ? left : CHUNK;
            machine_read(samples, count * sizeof *samples);
            left -= count;
            for (const wristhar_sample *sample = samples; sample < samples + count; sample++) {
                if (wristhar_recognizer_push(recognizer, sample, &decision) != WRISTHAR_DECISION) {
                    continue;
                }
                out.count = machine_count() - start;
                out.time_us = decision.time_us;
                out.label = decision.label;
                out.best = decision.best;
                out.confidence = decision.confidence;
                out.novelty = decision.novelty;
                out.stack = machine_stack_used(top);
                machine_write(&out, sizeof out);
                machine_write(wristhar_recognizer_logits(recognizer), logits_size);
                out.first = 0;
                start = machine_count();
            }
        }
    }
    return 0;
}
