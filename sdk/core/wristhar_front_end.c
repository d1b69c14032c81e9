#include "wristhar_front_end.h"

/* Beyond the range of any sensor that is worn, and low enough that no product overflows. */
#define MAX_ACCELERATION 4000.0f
#define MAX_ANGULAR_RATE 200.0f
#define MAX_MAGNETIC_FIELD 1e5f
#define MAX_PRESSURE 1e4f
/* A sample up to this late is out of order. A longer step back means that the clock was set. */
#define MAX_STEP_BACK_US 1000000u

/* Where each sensor lies among the resampler's lanes. */
enum { ACCELERATION = 0, ANGULAR_RATE = 3, MAGNETIC_FIELD = 6, PRESSURE = 9 };

void wristhar_front_end_init(wristhar_front_end *front_end,
                             const wristhar_front_end_settings *settings, wristhar_frame_sink sink,
                             void *context) {
    wristhar_fill(front_end, 0, sizeof *front_end);
    front_end->settings = settings;
    front_end->sink = sink;
    front_end->context = context;
    front_end->sensors = wristhar_channels_sensors(settings);
}

static int32_t lane_count(uint32_t sensors) {
    return sensors & WRISTHAR_PRESSURE       ? PRESSURE + 1
           : sensors & WRISTHAR_MAGNETOMETER ? MAGNETIC_FIELD + 3
           : sensors & WRISTHAR_GYROSCOPE    ? ANGULAR_RATE + 3
                                             : ACCELERATION + 3;
}

/* Copies one sensor's values if they are wanted. Returns 0 if they are wanted and impossible. */
static inline int gather(float *lanes, const float *values, int32_t count, uint32_t wanted,
                         float limit) {
    if (!wanted) {
        wristhar_fill(lanes, 0, (size_t)count * sizeof *lanes);
        return 1;
    }
    wristhar_copy(lanes, values, (size_t)count * sizeof *lanes);
    return wristhar_within(values, count, limit);
}

/* Three exact zeros are a sensor that did not answer: even in free fall there is noise. */
static wristhar_status read_sample(uint32_t sensors, const wristhar_sample *sample, float *lanes) {
    const float *acceleration = sample->acceleration;
    if (sensors & ~sample->sensors) {
        return WRISTHAR_MISSING_SENSOR;
    }
    if (gather(lanes + ACCELERATION, acceleration, 3, 1, MAX_ACCELERATION) &&
        gather(lanes + ANGULAR_RATE, sample->angular_rate, 3, sensors & WRISTHAR_GYROSCOPE,
               MAX_ANGULAR_RATE) &&
        gather(lanes + MAGNETIC_FIELD, sample->magnetic_field, 3, sensors & WRISTHAR_MAGNETOMETER,
               MAX_MAGNETIC_FIELD) &&
        gather(lanes + PRESSURE, &sample->pressure, 1, sensors & WRISTHAR_PRESSURE, MAX_PRESSURE) &&
        (acceleration[0] != 0.0f || acceleration[1] != 0.0f || acceleration[2] != 0.0f)) {
        return WRISTHAR_OK;
    }
    return WRISTHAR_BAD_SAMPLE;
}

static wristhar_vector vector_at(const float *lanes, int32_t first, uint32_t present) {
    return present ? wristhar_vector_of(lanes[first], lanes[first + 1], lanes[first + 2])
                   : wristhar_vector_of(0.0f, 0.0f, 0.0f);
}

static void emit_frame(wristhar_front_end *front_end, const float *lanes, int first) {
    const wristhar_front_end_settings *settings = front_end->settings;
    const uint32_t sensors = front_end->sensors;
    float frame[WRISTHAR_MAX_CHANNELS];
    wristhar_reading reading;
    reading.acceleration = vector_at(lanes, ACCELERATION, 1);
    reading.angular_rate = vector_at(lanes, ANGULAR_RATE, sensors & WRISTHAR_GYROSCOPE);
    reading.magnetic_field = vector_at(lanes, MAGNETIC_FIELD, sensors & WRISTHAR_MAGNETOMETER);
    reading.pressure = sensors & WRISTHAR_PRESSURE ? lanes[PRESSURE] : 0.0f;
    if (first) {
        wristhar_channels_start(&front_end->channels, settings, &reading, frame);
    } else {
        wristhar_channels_update(&front_end->channels, settings, &reading, frame);
    }
    front_end->still =
        (uint8_t)wristhar_stillness_update(&front_end->stillness, &reading, settings->window);
    front_end->sink(front_end->context, frame, front_end->needed > 1 ? front_end->needed : 1);
    front_end->needed--;
}

static wristhar_status start(wristhar_front_end *front_end, const float *lanes) {
    const uint8_t again = front_end->started;
    wristhar_resampler_start(&front_end->resampler, front_end->settings->period_us,
                             lane_count(front_end->sensors), lanes);
    front_end->stillness.run = 0;
    front_end->usual_interval_us = 0;
    front_end->needed = front_end->settings->window;
    front_end->started = 1;
    front_end->continued = 0;
    front_end->counters.restarts += again;
    emit_frame(front_end, lanes, 1);
    return again ? WRISTHAR_RESTARTED : WRISTHAR_OK;
}

/* An interval 1.75 times the usual one has lost a sample; jitter seldom reaches that. */
static void count_gap(wristhar_front_end *front_end, int32_t interval_us) {
    const int32_t usual = front_end->usual_interval_us ? front_end->usual_interval_us : interval_us;
    front_end->counters.gaps += 4 * interval_us > 7 * usual;
    front_end->usual_interval_us = usual + (interval_us - usual) / 16;
}

static wristhar_status advance(wristhar_front_end *front_end, const float *lanes,
                               int32_t interval_us) {
    float resampled[WRISTHAR_MAX_LANES];
    count_gap(front_end, interval_us);
    wristhar_resampler_expect(&front_end->resampler, interval_us);
    while (wristhar_resampler_next(&front_end->resampler, lanes, resampled)) {
        emit_frame(front_end, resampled, 0);
    }
    if (front_end->needed > 0) {
        return WRISTHAR_OK;
    }
    while (front_end->needed <= 0) {
        front_end->needed += front_end->settings->hop;
    }
    front_end->fresh = !front_end->continued;
    front_end->continued = 1;
    return WRISTHAR_WINDOW;
}

wristhar_status wristhar_front_end_push(wristhar_front_end *front_end,
                                        const wristhar_sample *sample) {
    /* Unsigned, because the difference of two times need not fit in a signed one. */
    const uint64_t now = (uint64_t)sample->time_us, last = (uint64_t)front_end->time_us;
    const int forward = sample->time_us > front_end->time_us;
    float lanes[WRISTHAR_MAX_LANES];
    wristhar_status status = read_sample(front_end->sensors, sample, lanes);
    if (status == WRISTHAR_OK && front_end->started && !forward && last - now <= MAX_STEP_BACK_US) {
        status = WRISTHAR_BAD_TIME;
    }
    if (status != WRISTHAR_OK) {
        front_end->counters.refused++;
        return status;
    }
    front_end->counters.samples++;
    front_end->time_us = sample->time_us;
    if (front_end->started && forward && now - last <= (uint64_t)front_end->settings->max_gap_us) {
        return advance(front_end, lanes, (int32_t)(now - last));
    }
    return start(front_end, lanes);
}
