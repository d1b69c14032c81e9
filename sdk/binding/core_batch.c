#include "core_batch.h"

#include "wristhar_decision.h"
#include "wristhar_front_end.h"

struct wristhar_batch_front_end {
    wristhar_front_end_settings settings;
    wristhar_front_end front_end;
    wristhar_batch_frames *out;
    size_t channels;
    int64_t samples, frames; /* so far, over all calls */
};

const char *wristhar_batch_channel_name(const wristhar_front_end_settings *settings,
                                        int32_t index) {
    return wristhar_channels_name(settings, index);
}

size_t wristhar_batch_front_end_size(void) {
    return sizeof(wristhar_batch_front_end);
}

static void keep_frame(void *context, const float *frame, int32_t needed) {
    wristhar_batch_front_end *batch = context;
    float *row = batch->out->values + batch->out->frame_count++ * batch->channels;
    (void)needed;
    wristhar_copy(row, frame, batch->channels * sizeof(float));
    batch->frames++;
}

void wristhar_batch_front_end_init(wristhar_batch_front_end *batch,
                                   const wristhar_front_end_settings *settings) {
    batch->settings = *settings;
    batch->channels = (size_t)wristhar_channels_count(settings);
    batch->samples = batch->frames = 0;
    wristhar_front_end_init(&batch->front_end, &batch->settings, keep_frame, batch);
}

size_t wristhar_batch_front_end_push(wristhar_batch_front_end *batch,
                                     const wristhar_sample *samples, size_t count,
                                     wristhar_batch_frames *out) {
    const size_t most_frames = (size_t)(batch->settings.max_gap_us / batch->settings.period_us) + 1;
    size_t taken = 0;
    batch->out = out;
    for (; taken < count && out->frame_count + most_frames <= out->capacity; taken++) {
        if (wristhar_front_end_push(&batch->front_end, samples + taken) == WRISTHAR_WINDOW) {
            wristhar_batch_window *window = out->windows + out->window_count++;
            window->sample = batch->samples;
            window->end = batch->frames;
            window->fresh = batch->front_end.fresh;
            window->still = batch->front_end.still;
        }
        batch->samples++;
    }
    return taken;
}

wristhar_counters wristhar_batch_front_end_counters(const wristhar_batch_front_end *batch) {
    return batch->front_end.counters;
}

void wristhar_batch_madgwick(float gain, float period_s, const float *readings, size_t count,
                             float *orientations) {
    wristhar_madgwick filter;
    for (size_t i = 0; i < count; i++, readings += 9, orientations += 4) {
        wristhar_reading reading;
        reading.acceleration = wristhar_vector_of(readings[0], readings[1], readings[2]);
        reading.angular_rate = wristhar_vector_of(readings[3], readings[4], readings[5]);
        reading.magnetic_field = wristhar_vector_of(readings[6], readings[7], readings[8]);
        if (i == 0) {
            wristhar_madgwick_start(&filter, gain, period_s, &reading);
        } else {
            wristhar_madgwick_update(&filter, &reading);
        }
        wristhar_copy(orientations, &filter.orientation, 4 * sizeof(float));
    }
}

size_t wristhar_batch_push(wristhar_batch_recognizer *target, const wristhar_sample *samples,
                           size_t count, wristhar_batch_decisions *out) {
    wristhar_recognizer *recognizer = target->recognizer;
    size_t taken = 0;
    for (; taken < count && out->count < out->capacity; taken++) {
        const size_t row = out->count;
        const wristhar_status status =
            target->push(recognizer, samples + taken, out->decisions + row);
        if (status == WRISTHAR_RESTARTED) {
            target->continued = 0;
        } else if (status == WRISTHAR_DECISION) {
            wristhar_copy(out->logits + row * out->label_count, target->logits(recognizer),
                          out->label_count * sizeof(float));
            wristhar_copy(out->embedding + row * out->embedding_size, target->embedding(recognizer),
                          out->embedding_size * sizeof(float));
            out->sample[row] = target->samples;
            out->fresh[row] = !target->continued;
            target->continued = 1;
            out->count++;
        }
        target->samples++;
    }
    return taken;
}

void wristhar_batch_decide(const wristhar_model *model, float strictness, const uint8_t *still,
                           const uint8_t *alone, const float *features, uint32_t *zeros,
                           float *room, wristhar_batch_decisions *rows) {
    wristhar_personal untaught;
    untaught.count = zeros;
    untaught.mean = (void *)(zeros + rows->label_count);
    for (size_t row = 0; row < rows->capacity; row++) {
        wristhar_evidence evidence;
        wristhar_whiten(model, rows->embedding + row * rows->embedding_size, room);
        evidence.logits = rows->logits + row * rows->label_count;
        evidence.whitened = room;
        evidence.features = features + row * (size_t)model->shapes.features;
        evidence.drift = room + rows->embedding_size;
        evidence.fresh = alone[row];
        evidence.still = still[row];
        wristhar_decide(model, &untaught, &evidence, strictness, rows->decisions + row);
    }
}
