/* The recogniser: its memory, and the way from a sample to a decision. */
#include "wristhar_decision.h"
#include "wristhar_front_end.h"

#define ALIGNMENT 16u
#define MAX_STRICTNESS 0.5f
#define MAX_OUTPUT 1e9f /* a logit or an embedding beyond it comes from a broken runtime */

struct wristhar_recognizer {
    const wristhar_model *model;
    wristhar_front_end front_end;
    wristhar_personal personal;
    int8_t *window;  /* normalised frames, oldest first; floats if there is no native network */
    int8_t *history; /* segments x features, oldest first */
    float *logits, *embedding, *whitened;
    float *features, *drift; /* empty where novelty is that of the embedding */
    void *arena;
    float strictness;
    int32_t path;          /* the kernels' quickest on this processor */
    int32_t context;       /* 0 if each window stands alone */
    int32_t frames;        /* in `window` */
    int32_t lesson;        /* the label being taught, or WRISTHAR_UNKNOWN */
    int32_t lesson_frames; /* since it began, up to a window */
};

/* ---- Memory. */

static size_t frame_size(const wristhar_model *model) {
    return (size_t)model->shapes.channels * (model->network.encode ? 1 : sizeof(float));
}

/* Where each part begins, in bytes from the recogniser. */
typedef struct layout {
    size_t window, history, logits, embedding, whitened, features, drift, count, mean, arena, end;
} layout;

static size_t after(size_t offset, size_t size) {
    return offset + (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

static int32_t features_kept(const wristhar_model *model) {
    return model->classes.feature_centre ? model->shapes.features : 0;
}

static layout lay_out(const wristhar_model *model) {
    const wristhar_shapes *shapes = &model->shapes;
    const size_t labels = (size_t)model->label_count;
    const size_t embedding_size = (size_t)shapes->embedding * sizeof(float);
    const size_t features_size = (size_t)features_kept(model) * sizeof(float);
    layout at;
    at.window = after(0, sizeof(wristhar_recognizer));
    at.history = after(at.window, (size_t)shapes->window * frame_size(model));
    at.logits = after(at.history, (size_t)shapes->segments * (size_t)shapes->features);
    at.embedding = after(at.logits, labels * sizeof(float));
    at.whitened = after(at.embedding, embedding_size);
    at.features = after(at.whitened, embedding_size);
    at.drift = after(at.features, features_size);
    at.count = after(at.drift, features_size);
    at.mean = after(at.count, labels * sizeof(uint32_t));
    at.arena = after(at.mean, labels * embedding_size);
    at.end = at.arena + model->network.arena_size;
    return at;
}

size_t wristhar_recognizer_size(const wristhar_model *model) {
    return model ? lay_out(model).end + ALIGNMENT - 1 : 0;
}

wristhar_recognizer *wristhar_recognizer_init(const wristhar_model *model, void *memory,
                                              size_t size) {
    wristhar_recognizer *recognizer;
    int8_t *base;
    layout at;
    if (!model || !memory || size < wristhar_recognizer_size(model) ||
        model->shapes.channels != wristhar_channels_count(&model->front_end)) {
        return NULL;
    }
    at = lay_out(model);
    base = (int8_t *)memory + (ALIGNMENT - (uintptr_t)memory % ALIGNMENT) % ALIGNMENT;
    wristhar_fill(base, 0, at.arena);
    recognizer = (void *)base;
    recognizer->model = model;
    recognizer->window = base + at.window;
    recognizer->history = base + at.history;
    recognizer->logits = (void *)(base + at.logits);
    recognizer->embedding = (void *)(base + at.embedding);
    recognizer->whitened = (void *)(base + at.whitened);
    recognizer->features = (void *)(base + at.features);
    recognizer->drift = (void *)(base + at.drift);
    recognizer->personal.count = (void *)(base + at.count);
    recognizer->personal.mean = (void *)(base + at.mean);
    recognizer->arena = base + at.arena;
    recognizer->strictness = model->classes.strictness;
    recognizer->path = model->network.best_path ? model->network.best_path() : 0;
    recognizer->context = 1;
    recognizer->lesson = WRISTHAR_UNKNOWN;
    wristhar_recognizer_reset(recognizer);
    return recognizer;
}

/* ---- The window and the history. */

/* Drops the first `dropped` bytes of `size`, in pieces that do not overlap. */
static void shift(void *rows, size_t size, size_t dropped) {
    int8_t *bytes = rows;
    WRISTHAR_SMALL
    for (size_t from = dropped; from < size; from += dropped) {
        const size_t left = size - from;
        wristhar_copy(bytes + from - dropped, bytes + from, left < dropped ? left : dropped);
    }
}

/* The nearest int8, with halves away from zero. */
static int8_t quantise(float steps, int32_t zero) {
    const float bounded = wristhar_clamp(steps, (float)(-128 - zero), (float)(127 - zero));
    return (int8_t)((int32_t)(bounded + (bounded < 0.0f ? -0.5f : 0.5f)) + zero);
}

static void store_frame(const wristhar_model *model, const float *frame, void *row) {
    const wristhar_network *network = &model->network;
    WRISTHAR_SMALL
    for (int32_t i = 0; i < model->shapes.channels; i++) {
        const float value = (frame[i] - model->channel_mean[i]) * model->channel_scale[i];
        if (network->encode) {
            ((int8_t *)row)[i] = quantise(value / network->input_scale, network->input_zero);
        } else {
            ((float *)row)[i] = value;
        }
    }
}

/* A full window makes room, once, for all that the next one needs. So it is whole and in order
 * whenever it is due, and the network reads it in place. */
static void take_frame(void *context, const float *frame, int32_t needed) {
    wristhar_recognizer *recognizer = context;
    const int32_t window = recognizer->model->shapes.window;
    const size_t row = frame_size(recognizer->model);
    if (needed >= window) {
        recognizer->frames = 0;
    } else if (recognizer->frames == window) {
        shift(recognizer->window, (size_t)window * row, (size_t)needed * row);
        recognizer->frames -= needed;
    }
    store_frame(recognizer->model, frame, recognizer->window + (size_t)recognizer->frames++ * row);
    recognizer->lesson_frames += recognizer->lesson_frames < window;
}

/* Makes room at the end of a history whose rows have `row` bytes, and returns that place. */
static void *open_row(const wristhar_recognizer *recognizer, void *history, size_t row) {
    const size_t size = (size_t)recognizer->model->shapes.segments * row;
    shift(history, size, row);
    return (int8_t *)history + size - row;
}

/* A window with no past stands in for its own. */
static void fill_past(const wristhar_recognizer *recognizer, void *history, size_t row) {
    const size_t newest = (size_t)(recognizer->model->shapes.segments - 1) * row;
    if (recognizer->front_end.fresh || !recognizer->context) {
        WRISTHAR_SMALL
        for (size_t at = 0; at < newest; at += row) {
            wristhar_copy((int8_t *)history + at, (int8_t *)history + newest, row);
        }
    }
}

/* ---- Decisions. */

/* A pause in a lesson of walking is no example of walking. */
static int is_example(const wristhar_recognizer *recognizer) {
    const wristhar_model *model = recognizer->model;
    return recognizer->lesson != WRISTHAR_UNKNOWN &&
           recognizer->lesson_frames == model->shapes.window &&
           !(recognizer->front_end.still && model->classes.moving[recognizer->lesson]);
}

static wristhar_status conclude(wristhar_recognizer *recognizer, wristhar_decision *decision) {
    const wristhar_model *model = recognizer->model;
    wristhar_personal *personal = &recognizer->personal;
    wristhar_evidence evidence;
    wristhar_whiten(model, recognizer->embedding, recognizer->whitened);
    wristhar_personal_adjust(personal, model, recognizer->whitened, recognizer->logits);
    evidence.logits = recognizer->logits;
    evidence.whitened = recognizer->whitened;
    evidence.features = recognizer->features;
    evidence.drift = recognizer->drift;
    evidence.still = recognizer->front_end.still;
    evidence.fresh =
        recognizer->front_end.fresh || !recognizer->context || model->shapes.segments == 1;
    wristhar_decide(model, personal, &evidence, recognizer->strictness, decision);
    decision->time_us = recognizer->front_end.time_us;
    if (is_example(recognizer)) {
        wristhar_personal_learn(personal, model, recognizer->lesson, recognizer->whitened);
    }
    return WRISTHAR_DECISION;
}

static void keep_features(wristhar_recognizer *recognizer, const int8_t *stored) {
    const wristhar_classes *classes = &recognizer->model->classes;
    WRISTHAR_SMALL
    for (int32_t i = 0; i < features_kept(recognizer->model); i++) {
        recognizer->features[i] =
            (float)(stored[i] - classes->feature_zero) * classes->feature_scale;
    }
}

wristhar_status wristhar_recognizer_push(wristhar_recognizer *recognizer,
                                         const wristhar_sample *sample,
                                         wristhar_decision *decision) {
    const wristhar_network *network;
    wristhar_status status;
    int8_t *newest;
    size_t row;
    if (!recognizer || !sample || !decision || !recognizer->model->network.encode) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    status = wristhar_front_end_push(&recognizer->front_end, sample);
    if (status != WRISTHAR_WINDOW) {
        return status;
    }
    network = &recognizer->model->network;
    row = (size_t)recognizer->model->shapes.features;
    newest = open_row(recognizer, recognizer->history, row);
    network->encode(network->context, recognizer->window, newest, recognizer->arena,
                    recognizer->path);
    keep_features(recognizer, newest);
    fill_past(recognizer, recognizer->history, row);
    network->classify(network->context, recognizer->history, recognizer->logits,
                      recognizer->embedding, recognizer->arena, recognizer->path);
    return conclude(recognizer, decision);
}

void wristhar_recognizer_reset(wristhar_recognizer *recognizer) {
    if (recognizer) {
        wristhar_front_end_init(&recognizer->front_end, &recognizer->model->front_end, take_frame,
                                recognizer);
    }
}

wristhar_status wristhar_recognizer_set_strictness(wristhar_recognizer *recognizer, float share) {
    if (!recognizer || !(share >= 0.0f && share <= MAX_STRICTNESS)) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    recognizer->strictness = share;
    return WRISTHAR_OK;
}

void wristhar_recognizer_set_context(wristhar_recognizer *recognizer, int32_t enabled) {
    if (recognizer) {
        recognizer->context = enabled;
    }
}

wristhar_counters wristhar_recognizer_counters(const wristhar_recognizer *recognizer) {
    const wristhar_counters none = {0, 0, 0, 0};
    return recognizer ? recognizer->front_end.counters : none;
}

const float *wristhar_recognizer_logits(const wristhar_recognizer *recognizer) {
    return recognizer ? recognizer->logits : NULL;
}

const float *wristhar_recognizer_embedding(const wristhar_recognizer *recognizer) {
    return recognizer ? recognizer->embedding : NULL;
}

/* ---- Teaching. */

wristhar_status wristhar_recognizer_teach(wristhar_recognizer *recognizer, int32_t label) {
    if (!recognizer || label < WRISTHAR_UNKNOWN || label >= recognizer->model->label_count) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    if (label != recognizer->lesson) {
        recognizer->lesson = label;
        recognizer->lesson_frames = 0;
    }
    return WRISTHAR_OK;
}

void wristhar_recognizer_forget(wristhar_recognizer *recognizer) {
    if (recognizer) {
        recognizer->lesson = WRISTHAR_UNKNOWN;
        wristhar_personal_clear(&recognizer->personal, recognizer->model);
    }
}

wristhar_status wristhar_recognizer_save(const wristhar_recognizer *recognizer, uint8_t *state,
                                         size_t size) {
    if (!recognizer || !state || size < wristhar_personal_size(recognizer->model)) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    wristhar_personal_write(&recognizer->personal, recognizer->model, state);
    return WRISTHAR_OK;
}

wristhar_status wristhar_recognizer_restore(wristhar_recognizer *recognizer, const uint8_t *state,
                                            size_t size) {
    if (!recognizer || !state) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    return wristhar_personal_read(&recognizer->personal, recognizer->model, state, size);
}

/* ---- Another runtime. */

wristhar_status wristhar_recognizer_feed(wristhar_recognizer *recognizer,
                                         const wristhar_sample *sample) {
    if (!recognizer || !sample) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    return wristhar_front_end_push(&recognizer->front_end, sample);
}

void wristhar_recognizer_window(const wristhar_recognizer *recognizer, float *window) {
    const wristhar_network *network;
    size_t count;
    if (!recognizer || !window) {
        return;
    }
    network = &recognizer->model->network;
    count = (size_t)recognizer->model->shapes.window * (size_t)recognizer->model->shapes.channels;
    if (!network->encode) {
        wristhar_copy(window, recognizer->window, count * sizeof(float));
        return;
    }
    WRISTHAR_SMALL
    for (size_t i = 0; i < count; i++) {
        window[i] = (float)(recognizer->window[i] - network->input_zero) * network->input_scale;
    }
}

void wristhar_recognizer_remember(wristhar_recognizer *recognizer, const float *features,
                                  float *history) {
    if (recognizer && features && history) {
        const size_t row = (size_t)recognizer->model->shapes.features * sizeof(float);
        wristhar_copy(recognizer->features, features,
                      (size_t)features_kept(recognizer->model) * sizeof(float));
        wristhar_copy(open_row(recognizer, history, row), features, row);
        fill_past(recognizer, history, row);
    }
}

wristhar_status wristhar_recognizer_decide(wristhar_recognizer *recognizer, const float *logits,
                                           const float *embedding, wristhar_decision *decision) {
    const wristhar_model *model;
    if (!recognizer || !logits || !embedding || !decision) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    model = recognizer->model;
    if (!wristhar_within(logits, model->label_count, MAX_OUTPUT) ||
        !wristhar_within(recognizer->features, features_kept(model), MAX_OUTPUT) ||
        !wristhar_within(embedding, model->shapes.embedding, MAX_OUTPUT)) {
        return WRISTHAR_BAD_ARGUMENT;
    }
    WRISTHAR_SMALL
    for (int32_t label = 0; label < model->label_count; label++) {
        recognizer->logits[label] = logits[label];
    }
    WRISTHAR_SMALL
    for (int32_t i = 0; i < model->shapes.embedding; i++) {
        recognizer->embedding[i] = embedding[i];
    }
    return conclude(recognizer, decision);
}
