/* The entry of a model's library: wristhar.h, as the calls that org.wristhar.Core makes. */
#include "wristhar_bridge.h"

/* Beside each call: what it reads from the exchange -> what it leaves there. */
enum {
    DESCRIBE = 2,   /* -> description */
    LABEL = 3,      /* -> the UTF-8 of label `argument`; returns its length */
    PUSH = 4,       /* wristhar_sample -> wristhar_bridge_decision, logits */
    RESET = 5,      /* nothing */
    STRICTNESS = 6, /* a float */
    COUNTERS = 7,   /* -> wristhar_counters */
    TEACH = 8,      /* the label is `argument` */
    FORGET = 9,     /* nothing */
    SAVE = 10,      /* -> the personal state */
    RESTORE = 11,   /* `argument` bytes of personal state */
    FEED = 12,      /* wristhar_sample -> the window */
    REMEMBER = 13,  /* history, features -> history */
    DECIDE = 14,    /* logits, embedding -> as PUSH */
};

typedef struct description {
    uint32_t id, sensors;
    int32_t label_count, personal_size;
    float rate_hz;
    wristhar_shapes shapes;
} description;

typedef struct instance {
    wristhar_recognizer *recognizer;
    uint8_t memory[];
} instance;

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static wristhar_bridge_sizes sizes(const wristhar_model *model) {
    const wristhar_shapes shapes = wristhar_model_shapes(model);
    size_t floats = (size_t)(wristhar_model_label_count(model) + shapes.embedding);
    floats = larger(floats, (size_t)(shapes.window * shapes.channels));
    floats = larger(floats, (size_t)((shapes.segments + 1) * shapes.features));
    size_t exchange = sizeof(wristhar_bridge_decision) + floats * sizeof(float);
    exchange =
        larger(exchange, larger(WRISTHAR_BRIDGE_LONGEST_TEXT, wristhar_personal_size(model)));
    return (wristhar_bridge_sizes){WRISTHAR_BRIDGE_VERSION, (int32_t)exchange,
                                   (int32_t)(sizeof(instance) + wristhar_recognizer_size(model))};
}

static description describe(const wristhar_model *model) {
    return (description){
        .id = wristhar_model_id(model),
        .sensors = wristhar_model_sensors(model),
        .label_count = wristhar_model_label_count(model),
        .personal_size = (int32_t)wristhar_personal_size(model),
        .rate_hz = wristhar_model_rate_hz(model),
        .shapes = wristhar_model_shapes(model),
    };
}

static int32_t give_decision(wristhar_status status, const wristhar_decision *decision,
                             const wristhar_recognizer *recognizer, void *exchange) {
    if (status == WRISTHAR_DECISION) {
        wristhar_bridge_decision *given = exchange;
        *given = (wristhar_bridge_decision){decision->time_us, decision->label, decision->best,
                                            decision->confidence, decision->novelty};
        const size_t count = (size_t)wristhar_model_label_count(wristhar_bridge_model());
        __builtin_memcpy(given + 1, wristhar_recognizer_logits(recognizer), count * sizeof(float));
    }
    return status;
}

static int32_t feed(wristhar_recognizer *recognizer, void *exchange) {
    const wristhar_status status = wristhar_recognizer_feed(recognizer, exchange);
    if (status == WRISTHAR_WINDOW) {
        wristhar_recognizer_window(recognizer, exchange);
    }
    return status;
}

static int32_t call_recognizer(wristhar_recognizer *recognizer, int32_t call, int32_t argument,
                               void *exchange) {
    const wristhar_model *model = wristhar_bridge_model();
    float *floats = exchange;
    wristhar_decision decision;
    wristhar_shapes shapes;
    wristhar_status status;
    switch (call) {
    case PUSH:
        status = wristhar_recognizer_push(recognizer, exchange, &decision);
        return give_decision(status, &decision, recognizer, exchange);
    case RESET:
        wristhar_recognizer_reset(recognizer);
        return WRISTHAR_OK;
    case STRICTNESS:
        return wristhar_recognizer_set_strictness(recognizer, floats[0]);
    case COUNTERS:
        *(wristhar_counters *)exchange = wristhar_recognizer_counters(recognizer);
        return WRISTHAR_OK;
    case TEACH:
        return wristhar_recognizer_teach(recognizer, argument);
    case FORGET:
        wristhar_recognizer_forget(recognizer);
        return WRISTHAR_OK;
    case SAVE:
        return wristhar_recognizer_save(recognizer, exchange, wristhar_personal_size(model));
    case RESTORE:
        return wristhar_recognizer_restore(recognizer, exchange, (size_t)argument);
    case FEED:
        return feed(recognizer, exchange);
    case REMEMBER:
        shapes = wristhar_model_shapes(model);
        wristhar_recognizer_remember(recognizer, floats + shapes.segments * shapes.features,
                                     floats);
        return WRISTHAR_OK;
    case DECIDE:
        status = wristhar_recognizer_decide(recognizer, floats,
                                            floats + wristhar_model_label_count(model), &decision);
        return give_decision(status, &decision, recognizer, exchange);
    default:
        return WRISTHAR_BAD_ARGUMENT;
    }
}

int32_t wristhar_bridge(int32_t call, int32_t argument, void *exchange, void *state) {
    const wristhar_model *model = wristhar_bridge_model();
    instance *self = state;
    switch (call) {
    case WRISTHAR_BRIDGE_SIZES:
        *(wristhar_bridge_sizes *)exchange = sizes(model);
        return WRISTHAR_OK;
    case WRISTHAR_BRIDGE_INIT:
        self->recognizer =
            wristhar_recognizer_init(model, self->memory, wristhar_recognizer_size(model));
        return self->recognizer ? WRISTHAR_OK : WRISTHAR_BAD_ARGUMENT;
    case DESCRIBE:
        *(description *)exchange = describe(model);
        return WRISTHAR_OK;
    case LABEL:
        return wristhar_bridge_text(wristhar_model_label(model, argument), exchange);
    default:
        return call_recognizer(self->recognizer, call, argument, exchange);
    }
}
