#include "wristhar_resampler.h"

#include "wristhar_math.h"

enum { REACH = 3 }; /* knots on each side of the filter's middle */

/* From the middle outwards. They sum to 1, and undo the triangle's droop in the pass band. */
static const float TAPS[REACH + 1] = {128.0f / 256, 77.0f / 256, 6.0f / 256, -19.0f / 256};

static float *knot(wristhar_resampler *resampler, int32_t offset) {
    return resampler->knots[(resampler->behind + (uint32_t)offset) % WRISTHAR_KNOTS];
}

void wristhar_resampler_start(wristhar_resampler *resampler, int32_t period_us, int32_t lanes,
                              const float *values) {
    resampler->lanes = lanes;
    resampler->spacing = resampler->room = period_us;
    resampler->per_spacing = 1.0f / (float)period_us;
    resampler->ahead = 0;
    resampler->behind = 0;
    for (int32_t lane = 0; lane < lanes; lane++) {
        resampler->point[lane] = values[lane];
        resampler->knots[0][lane] = values[lane] / 2;
        resampler->knots[1][lane] = 0.0f;
        for (int32_t past = 2; past < WRISTHAR_KNOTS; past++) {
            resampler->knots[past][lane] = values[lane];
        }
    }
}

void wristhar_resampler_expect(wristhar_resampler *resampler, int32_t interval_us) {
    resampler->ahead = 2 * interval_us;
}

/* Moves `point` on by `span`, and shares the integral of that piece between the two open knots. */
static void integrate(wristhar_resampler *resampler, const float *values, int32_t span) {
    float *before = knot(resampler, 0), *after = knot(resampler, 1);
    const float length = (float)span * resampler->per_spacing;
    const float middle = 1.0f - (float)resampler->room * resampler->per_spacing + length / 2;
    const float share = (float)span / (float)resampler->ahead;
    const float slope_weight = length * length * (1.0f / 12);
    const int32_t lanes = resampler->lanes;
    for (int32_t lane = 0; lane < lanes; lane++) {
        const float from = resampler->point[lane], rise = (values[lane] - from) * share;
        const float area = (from + rise / 2) * length;
        const float moment = area * middle + rise * slope_weight;
        before[lane] += area - moment;
        after[lane] += moment;
        resampler->point[lane] = from + rise;
    }
    resampler->room -= span;
    resampler->ahead -= span;
}

/* Over the seven knots up to the one behind, which has just been completed. */
static void filter(wristhar_resampler *resampler, float *frame) {
    const float *middle = knot(resampler, -REACH);
    const int32_t lanes = resampler->lanes;
    for (int32_t lane = 0; lane < lanes; lane++) {
        frame[lane] = TAPS[0] * middle[lane];
    }
    for (int32_t tap = 1; tap <= REACH; tap++) {
        const float *early = knot(resampler, -REACH - tap), *late = knot(resampler, -REACH + tap);
        for (int32_t lane = 0; lane < lanes; lane++) {
            frame[lane] += TAPS[tap] * (early[lane] + late[lane]);
        }
    }
}

static void pass_knot(wristhar_resampler *resampler) {
    float *oldest = knot(resampler, 2);
    for (int32_t lane = 0; lane < WRISTHAR_MAX_LANES; lane++) {
        oldest[lane] = 0.0f;
    }
    resampler->behind = (resampler->behind + 1) % WRISTHAR_KNOTS;
    resampler->room = resampler->spacing;
}

int wristhar_resampler_next(wristhar_resampler *resampler, const float *values, float *frame) {
    while (resampler->ahead >= resampler->room) {
        integrate(resampler, values, resampler->room);
        if (resampler->behind % 2 == 1) {
            filter(resampler, frame);
            pass_knot(resampler);
            return 1;
        }
        pass_knot(resampler);
    }
    if (resampler->ahead > 0) {
        integrate(resampler, values, resampler->ahead);
    }
    return 0;
}
