/* The constant description that a generated model.c fills in. Apps need only wristhar.h. */
#ifndef WRISTHAR_MODEL_H
#define WRISTHAR_MODEL_H

#include "wristhar.h"

typedef enum wristhar_channel_set {
    WRISTHAR_CHANNELS_GRAVITY = 0,
    WRISTHAR_CHANNELS_ACCELEROMETER = 1,
    WRISTHAR_CHANNELS_RAW = 2,
    WRISTHAR_CHANNELS_EARTH_9D = 3,
    WRISTHAR_CHANNELS_EULER_12 = 4,
} wristhar_channel_set;

typedef struct wristhar_front_end_settings {
    int32_t period_us;    /* between frames */
    int32_t max_gap_us;   /* a longer gap restarts the window */
    int32_t window;       /* frames in a window */
    int32_t hop;          /* frames between decisions */
    int32_t channel_set;  /* a wristhar_channel_set */
    int32_t direction;    /* 1 adds the device's own axes */
    int32_t pressure;     /* 1 adds the pressure, relative to its baseline */
    int32_t magnetometer; /* 1 runs Madgwick's filter with nine axes */
    float madgwick_gain;  /* rad/s */
} wristhar_front_end_settings;

/* The int8 network. Both calls get `context` back, an arena of `arena_size` bytes that is aligned
 * to 16 and holds nothing between calls, and the `path` that `best_path` gave. That one asks the
 * processor what it can do, which is slow: call it once for each recogniser.
 * Where `encode` is null, the window is kept as floats for another runtime, and `push` is refused.
 */
typedef struct wristhar_network {
    void (*encode)(const void *context, const int8_t *window, int8_t *features, void *arena,
                   int32_t path);
    void (*classify)(const void *context, const int8_t *history, float *logits, float *embedding,
                     void *arena, int32_t path);
    int32_t (*best_path)(void);
    const void *context;
    uint32_t arena_size;
    float input_scale; /* a normalised value is (stored - input_zero) * input_scale */
    int32_t input_zero;
} wristhar_network;

/* What the training data looked like, for `unknown` and for teaching. */
typedef struct wristhar_classes {
    const float *whitening; /* the lower triangle, row by row: embedding * (embedding + 1) / 2 */
    const float *centre;    /* label_count x embedding, after whitening */
    const float *radius;    /* the usual distance from each centre */
    const uint8_t *moving;  /* 1 where a still wrist rules the class out */
    const float *threshold; /* the novelty above which 0%, 1%, ... 50% of known activity lies */
    float strictness;       /* the default share to give up as unknown */
    /* Where these two are not null, novelty is that of the features and not of the embedding. */
    const float *feature_whitening; /* the lower triangle: features * (features + 1) / 2 */
    const float *feature_centre;    /* label_count x features, before whitening */
    float feature_scale;            /* a feature is (stored - feature_zero) * feature_scale */
    int32_t feature_zero;
} wristhar_classes;

struct wristhar_model {
    uint32_t id;
    int32_t label_count;
    const char *const *labels;
    wristhar_front_end_settings front_end;
    const float *channel_mean; /* the network sees (channel - mean) * scale */
    const float *channel_scale;
    wristhar_shapes shapes;
    wristhar_network network;
    wristhar_classes classes;
};

#endif
