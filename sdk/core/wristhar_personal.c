#include "wristhar_personal.h"

#include "wristhar_math.h"

#define PRIOR_EXAMPLES 3.0f /* the trained centre counts as this many examples */
#define RECENCY 3.0f        /* the nth example of a class weighs about n to the power RECENCY - 1 */
#define TEMPERATURE 4.0f    /* two scores of the same evidence, summed, would be far too sure */
#define MAX_EXAMPLES 256u   /* from here on, new examples slowly replace the old */

void wristhar_personal_clear(wristhar_personal *personal, const wristhar_model *model) {
    const size_t labels = (size_t)model->label_count;
    wristhar_fill(personal->count, 0, labels * sizeof(uint32_t));
    wristhar_fill(personal->mean, 0, labels * (size_t)model->shapes.embedding * sizeof(float));
}

void wristhar_personal_learn(wristhar_personal *personal, const wristhar_model *model,
                             int32_t label, const float *whitened) {
    const int32_t size = model->shapes.embedding;
    float *mean = personal->mean + label * size;
    float share;
    if (!wristhar_within(whitened, size, WRISTHAR_MAX_MEAN / 2)) {
        return;
    }
    personal->count[label] += personal->count[label] < MAX_EXAMPLES;
    /* The context of a lesson's first windows still holds what came before it. */
    share = RECENCY / ((float)personal->count[label] + (RECENCY - 1.0f));
    WRISTHAR_SMALL
    for (int32_t i = 0; i < size; i++) {
        mean[i] += (whitened[i] - mean[i]) * share;
    }
}

/* The squared distance from the point `pull` of the way from a class's centre to its mean. */
static float distance(const wristhar_personal *personal, const wristhar_model *model, int32_t label,
                      const float *whitened, float pull) {
    const int32_t size = model->shapes.embedding;
    const float *centre = model->classes.centre + label * size;
    const float *mean = personal->mean + label * size;
    float sum = 0.0f;
    WRISTHAR_SMALL
    for (int32_t i = 0; i < size; i++) {
        const float offset = whitened[i] - (centre[i] + (mean[i] - centre[i]) * pull);
        sum += offset * offset;
    }
    return sum;
}

float wristhar_personal_distance(const wristhar_personal *personal, const wristhar_model *model,
                                 int32_t label, const float *whitened) {
    const float count = (float)personal->count[label];
    return distance(personal, model, label, whitened, count / (count + PRIOR_EXAMPLES));
}

void wristhar_personal_adjust(const wristhar_personal *personal, const wristhar_model *model,
                              const float *whitened, float *logits) {
    uint32_t taught = 0;
    float highest = logits[0], nearest = 0.0f;
    WRISTHAR_SMALL
    for (int32_t label = 0; label < model->label_count; label++) {
        taught |= personal->count[label];
    }
    if (!taught) {
        return;
    }
    /* Both scores are taken from their best before teaching, so the logits keep their level. */
    WRISTHAR_SMALL
    for (int32_t label = 0; label < model->label_count; label++) {
        const float trained = distance(personal, model, label, whitened, 0.0f);
        nearest = label == 0 || trained < nearest ? trained : nearest;
        highest = logits[label] > highest ? logits[label] : highest;
    }
    WRISTHAR_SMALL
    for (int32_t label = 0; label < model->label_count; label++) {
        const float moved = wristhar_personal_distance(personal, model, label, whitened);
        const float gain = logits[label] - highest + 0.5f * (nearest - moved);
        logits[label] = highest + gain / TEMPERATURE;
    }
}
