/* wristhar: activity recognition from a wrist IMU. This header is the public C interface.
 *
 * The core has no heap and no globals. The caller gives each recogniser one block of memory, and
 * uses it from one thread at a time. */
#ifndef WRISTHAR_H
#define WRISTHAR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Bits of wristhar_sample.sensors. The accelerometer is always present. */
enum { WRISTHAR_GYROSCOPE = 1, WRISTHAR_MAGNETOMETER = 2, WRISTHAR_PRESSURE = 4 };

/* The label of a decision that fits no class. */
enum { WRISTHAR_UNKNOWN = -1 };

typedef struct wristhar_sample {
    int64_t time_us;         /* on any clock that runs forward */
    float acceleration[3];   /* m/s^2 with gravity: +9.81 on the axis that points up */
    float angular_rate[3];   /* rad/s */
    float magnetic_field[3]; /* microtesla */
    float pressure;          /* kPa */
    uint32_t sensors;        /* which of the last three hold a reading */
} wristhar_sample;

typedef struct wristhar_decision {
    int64_t time_us;  /* of the sample that completed the window */
    const char *name; /* the label as UTF-8, or "unknown"; it lives as long as the model */
    int32_t label;    /* an index into the model's labels, or WRISTHAR_UNKNOWN */
    int32_t best;     /* the likeliest class, even where the label is unknown */
    float confidence; /* the probability of that class, from 0 to 1 */
    float novelty;    /* how unlike the training data the motion is; about 1 is usual */
} wristhar_decision;

/* Errors are negative. A refused sample leaves the recogniser as it was. */
typedef enum wristhar_status {
    WRISTHAR_OK = 0,              /* taken; no decision yet */
    WRISTHAR_DECISION = 1,        /* taken, and the decision is filled in */
    WRISTHAR_RESTARTED = 2,       /* taken after a long gap or a jump in time: a new window began */
    WRISTHAR_WINDOW = 3,          /* from wristhar_recognizer_feed: a window is ready */
    WRISTHAR_BAD_ARGUMENT = -1,   /* a null pointer, or a value out of range */
    WRISTHAR_BAD_SAMPLE = -2,     /* NaN, infinity, or a reading that no sensor gives */
    WRISTHAR_BAD_TIME = -3,       /* the time repeats, or steps back a little */
    WRISTHAR_MISSING_SENSOR = -4, /* the model needs a sensor that the sample lacks */
    WRISTHAR_BAD_STATE = -5,      /* a personal state that is damaged or from another model */
} wristhar_status;

/* Counts since the recogniser was made or reset. They wrap. */
typedef struct wristhar_counters {
    uint32_t samples;  /* taken */
    uint32_t refused;  /* with a negative status */
    uint32_t gaps;     /* short, and interpolated */
    uint32_t restarts; /* after a long gap or a jump in time */
} wristhar_counters;

/* An export defines one model, and the size of memory that a recogniser of it needs. */
typedef struct wristhar_model wristhar_model;
typedef struct wristhar_recognizer wristhar_recognizer;

uint32_t wristhar_model_id(const wristhar_model *model);
int32_t wristhar_model_label_count(const wristhar_model *model);
/* "unknown" for WRISTHAR_UNKNOWN; null for any other index out of range. */
const char *wristhar_model_label(const wristhar_model *model, int32_t index);
/* The bits that every sample must have. */
uint32_t wristhar_model_sensors(const wristhar_model *model);
/* The rate that the model resamples to. Push at about this rate or faster. */
float wristhar_model_rate_hz(const wristhar_model *model);

/* Bytes of memory that a recogniser needs, at any alignment. */
size_t wristhar_recognizer_size(const wristhar_model *model);
/* Makes a recogniser inside `memory`, which must not move. Null if it is too small. */
wristhar_recognizer *wristhar_recognizer_init(const wristhar_model *model, void *memory,
                                              size_t size);
/* Takes one sample, at whatever rate they come. Fills `decision` on WRISTHAR_DECISION. */
wristhar_status wristhar_recognizer_push(wristhar_recognizer *recognizer,
                                         const wristhar_sample *sample,
                                         wristhar_decision *decision);
/* Forgets the samples, the context and the counters. Keeps the settings, the lesson and what was
 * taught. */
void wristhar_recognizer_reset(wristhar_recognizer *recognizer);
/* The share of known activity to give up as unknown: from 0 (never say unknown) to 0.5. */
wristhar_status wristhar_recognizer_set_strictness(wristhar_recognizer *recognizer, float share);
/* With 0, each decision rests on its own window alone. The default is 1. */
void wristhar_recognizer_set_context(wristhar_recognizer *recognizer, int32_t enabled);
wristhar_counters wristhar_recognizer_counters(const wristhar_recognizer *recognizer);
/* The logits of the latest decision, one for each label, with what was taught. */
const float *wristhar_recognizer_logits(const wristhar_recognizer *recognizer);
/* The embedding of the latest decision: wristhar_shapes.embedding values. */
const float *wristhar_recognizer_embedding(const wristhar_recognizer *recognizer);
const char *wristhar_status_text(wristhar_status status);

/* ---- Teaching: fit the recogniser to its wearer. */

/* Windows that begin from now on are examples of `label`. WRISTHAR_UNKNOWN ends the lesson. */
wristhar_status wristhar_recognizer_teach(wristhar_recognizer *recognizer, int32_t label);
/* Ends the lesson, and drops everything that was taught. */
void wristhar_recognizer_forget(wristhar_recognizer *recognizer);
/* Bytes of the personal state, which is the same on every platform. */
size_t wristhar_personal_size(const wristhar_model *model);
/* `size` is at least that. */
wristhar_status wristhar_recognizer_save(const wristhar_recognizer *recognizer, uint8_t *state,
                                         size_t size);
/* `size` is exactly that. A state that is refused changes nothing. */
wristhar_status wristhar_recognizer_restore(wristhar_recognizer *recognizer, const uint8_t *state,
                                            size_t size);

/* ---- Another runtime, such as ExecuTorch or Core ML, in place of the native network.
 *
 * `feed` each sample. On WRISTHAR_WINDOW: read the `window`, encode it, `remember` the features to
 * get the history, classify that, and `decide`. */

typedef struct wristhar_shapes {
    int32_t window, channels; /* the encoder's input */
    int32_t segments;         /* the history is segments x features, oldest first */
    int32_t features, embedding;
} wristhar_shapes;

wristhar_shapes wristhar_model_shapes(const wristhar_model *model);
wristhar_status wristhar_recognizer_feed(wristhar_recognizer *recognizer,
                                         const wristhar_sample *sample);
/* Writes the normalised window: window x channels values. Call it before the next `feed`. */
void wristhar_recognizer_window(const wristhar_recognizer *recognizer, float *window);
/* Adds `features` to `history`, which the caller keeps between calls. After a restart it fills
 * every row. The next `decide` judges novelty by the features that were given last. */
void wristhar_recognizer_remember(wristhar_recognizer *recognizer, const float *features,
                                  float *history);
/* Returns WRISTHAR_DECISION, or WRISTHAR_BAD_ARGUMENT for outputs that are not finite. */
wristhar_status wristhar_recognizer_decide(wristhar_recognizer *recognizer, const float *logits,
                                           const float *embedding, wristhar_decision *decision);

#ifdef __cplusplus
}
#endif

#endif
