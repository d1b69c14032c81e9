/* What a recogniser has been taught about its wearer: for each class, the mean whitened embedding
 * of the examples. The class's centre moves towards that mean as the examples add up. */
#ifndef WRISTHAR_PERSONAL_H
#define WRISTHAR_PERSONAL_H

#include "wristhar_model.h"

#define WRISTHAR_MAX_MEAN 1e6f /* far beyond any whitened value, and safe to square */

typedef struct wristhar_personal {
    uint32_t *count; /* examples of each class */
    float *mean;     /* label_count x embedding */
} wristhar_personal;

void wristhar_personal_clear(wristhar_personal *personal, const wristhar_model *model);
void wristhar_personal_learn(wristhar_personal *personal, const wristhar_model *model,
                             int32_t label, const float *whitened);
/* The squared distance from a class's centre, where the examples have moved it. */
float wristhar_personal_distance(const wristhar_personal *personal, const wristhar_model *model,
                                 int32_t label, const float *whitened);
/* Once anything is taught, blends every class's logit with its Gaussian score. */
void wristhar_personal_adjust(const wristhar_personal *personal, const wristhar_model *model,
                              const float *whitened, float *logits);

/* `state` has wristhar_personal_size bytes. A refused one changes nothing. */
void wristhar_personal_write(const wristhar_personal *personal, const wristhar_model *model,
                             uint8_t *state);
wristhar_status wristhar_personal_read(wristhar_personal *personal, const wristhar_model *model,
                                       const uint8_t *state, size_t size);

#endif
