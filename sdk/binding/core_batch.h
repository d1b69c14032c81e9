/* Loops over the core, so that Python need not make a call for each sample. */
#ifndef WRISTHAR_CORE_BATCH_H
#define WRISTHAR_CORE_BATCH_H

#include "wristhar_model.h"

const char *wristhar_batch_channel_name(const wristhar_front_end_settings *settings, int32_t index);

/* ---- The front end alone. */

typedef struct wristhar_batch_window {
    int64_t sample; /* the index of the one that completed it */
    int64_t end;    /* one past its last frame */
    uint8_t fresh, still;
} wristhar_batch_window;

typedef struct wristhar_batch_front_end wristhar_batch_front_end;

/* Arrays of `capacity` rows, and how many of each have been written. */
typedef struct wristhar_batch_frames {
    float *values;
    wristhar_batch_window *windows;
    size_t capacity, frame_count, window_count;
} wristhar_batch_frames;

size_t wristhar_batch_front_end_size(void);
void wristhar_batch_front_end_init(wristhar_batch_front_end *batch,
                                   const wristhar_front_end_settings *settings);
/* Returns how many samples it took before `out` had too little room for another. */
size_t wristhar_batch_front_end_push(wristhar_batch_front_end *batch,
                                     const wristhar_sample *samples, size_t count,
                                     wristhar_batch_frames *out);
wristhar_counters wristhar_batch_front_end_counters(const wristhar_batch_front_end *batch);

/* Madgwick's filter alone: rows of acceleration, angular rate and field, to rows of w, x, y, z. */
void wristhar_batch_madgwick(float gain, float period_s, const float *readings, size_t count,
                             float *orientations);

/* ---- Decisions. */

/* Arrays of `capacity` rows, and how many have been written. */
typedef struct wristhar_batch_decisions {
    wristhar_decision *decisions;
    float *logits, *embedding;
    int64_t *sample; /* the index of the one that completed the window */
    uint8_t *fresh;
    size_t label_count, embedding_size, capacity, count;
} wristhar_batch_decisions;

/* A recogniser and its functions, which may be those of an exported library. */
typedef struct wristhar_batch_recognizer {
    wristhar_recognizer *recognizer;
    wristhar_status (*push)(wristhar_recognizer *, const wristhar_sample *, wristhar_decision *);
    const float *(*logits)(const wristhar_recognizer *);
    const float *(*embedding)(const wristhar_recognizer *);
    int64_t samples;   /* so far, over all calls */
    uint8_t continued; /* there has been a decision since the start or restart */
} wristhar_batch_recognizer;

/* Returns how many samples it took before `out` was full. */
size_t wristhar_batch_push(wristhar_batch_recognizer *target, const wristhar_sample *samples,
                           size_t count, wristhar_batch_decisions *out);

/* Decides on all `capacity` rows of features, logits and embeddings, with nothing taught. `alone`
 * marks the windows with no past, and so the first. `zeros` is that many: label_count x
 * (embedding + 1). `room` is for one embedding and one row of features. */
void wristhar_batch_decide(const wristhar_model *model, float strictness, const uint8_t *still,
                           const uint8_t *alone, const float *features, uint32_t *zeros,
                           float *room, wristhar_batch_decisions *rows);

#endif
