/* From each resampled reading to the channels that the network sees. */
#ifndef WRISTHAR_CHANNELS_H
#define WRISTHAR_CHANNELS_H

#include "wristhar_madgwick.h"
#include "wristhar_model.h"

enum { WRISTHAR_MAX_CHANNELS = 32 };

typedef struct wristhar_channels {
    wristhar_madgwick madgwick;
    wristhar_vector gravity; /* the low-passed acceleration, where there is no gyroscope */
    wristhar_vector slow_up; /* the recent mean of the direction that is up */
    wristhar_vector last_acceleration;
    float last_vertical;
    float last_pressure, relative_pressure;
    float period_s;
} wristhar_channels;

int32_t wristhar_channels_count(const wristhar_front_end_settings *settings);
/* Null past the last channel. */
const char *wristhar_channels_name(const wristhar_front_end_settings *settings, int32_t index);
/* The bits of wristhar_sample.sensors that these channels are made from. */
uint32_t wristhar_channels_sensors(const wristhar_front_end_settings *settings);

/* Each writes one frame: `start` for the first reading, `update` for those after it. */
void wristhar_channels_start(wristhar_channels *channels,
                             const wristhar_front_end_settings *settings,
                             const wristhar_reading *reading, float *frame);
void wristhar_channels_update(wristhar_channels *channels,
                              const wristhar_front_end_settings *settings,
                              const wristhar_reading *reading, float *frame);

#endif
