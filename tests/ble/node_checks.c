/* The firmware logic against the decoder, with no Bluetooth between them. Run with a check's name.
 */
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "wristhar_node.h"

enum { PERIOD_US = 1000, RING = 100, ALL = 7 };

static wristhar_node node;
static wristhar_node_entry ring[RING];
static wristhar_wire_decoder decoder;
static int64_t now, next_reading, last_time;
static int sampling, broken, busy, lose_every, sent, lost, taken, labels;
static size_t mtu, largest;
static char long_label[801];

static int64_t board_now(void *context) {
    (void)context;
    return now;
}

static uint16_t board_start(void *context, uint16_t rate_hz) {
    (void)context, (void)rate_hz;
    next_reading = now + PERIOD_US;
    sampling = !broken;
    return sampling ? 1000 : 0;
}

static void board_stop(void *context) {
    (void)context;
    sampling = 0;
}

static float wave(int64_t time_us) {
    return (float)(time_us / PERIOD_US % 200 - 100) * 0.31f;
}

static int board_read(void *context, wristhar_sample *sample) {
    (void)context;
    if (!sampling || next_reading > now)
        return 0;
    float v = wave(next_reading);
    *sample = (wristhar_sample){next_reading, {v, 1e9f, NAN}, {0, v, 0}, {0, 0, v}, 100 + v, ALL};
    next_reading += PERIOD_US;
    taken++;
    return 1;
}

static void check_sample(const wristhar_sample *s) {
    float v = wave(s->time_us);
    assert(s->time_us > last_time && s->time_us % PERIOD_US == 0);
    assert(fabsf(s->acceleration[0] - v) < 0.0024f);
    assert(s->acceleration[1] > 156.9f && s->acceleration[2] < -156.9f); /* saturated */
    assert(!(s->sensors & WRISTHAR_GYROSCOPE) || fabsf(s->angular_rate[1] - v) < 0.00054f);
    assert(!(s->sensors & WRISTHAR_MAGNETOMETER) || fabsf(s->magnetic_field[2] - v) < 0.049f);
    assert(!(s->sensors & WRISTHAR_PRESSURE) || fabsf(s->pressure - 100 - v) < 0.0001f);
    last_time = s->time_us;
}

static int board_notify(void *context, const uint8_t *packet, size_t size) {
    wristhar_sample sample;
    (void)context;
    assert(size + 3 <= mtu);
    if (busy)
        return 0;
    largest = size > largest ? size : largest;
    if (++sent && lose_every && sent % lose_every == 0)
        return ++lost > 0;
    wristhar_wire_event event = wristhar_wire_receive(&decoder, packet, size, now);
    assert(event >= 0);
    while (wristhar_wire_next_sample(&decoder, &sample))
        check_sample(&sample);
    if (event == WRISTHAR_WIRE_LABEL) {
        assert(!strcmp(wristhar_wire_label(&decoder), decoder.label_index ? long_label : "a"));
        labels++;
    }
    return 1;
}

static void run(int milliseconds) {
    for (int i = 0; i < milliseconds; i++) {
        now += 1000;
        while (wristhar_node_poll(&node)) {
        }
    }
}

static void link_at(size_t size) {
    wristhar_node_set_mtu(&node, mtu = size);
}

static void start(uint8_t mode, uint8_t sensors) {
    uint8_t command[WRISTHAR_WIRE_MAX_COMMAND];
    wristhar_node_command(&node, command, wristhar_wire_start(&decoder, mode, 0, sensors, command));
}

static void stop(void) {
    uint8_t command[WRISTHAR_WIRE_MAX_COMMAND];
    wristhar_node_command(&node, command, wristhar_wire_stop(command));
    run(1);
    assert(!sampling && decoder.status.mode == WRISTHAR_WIRE_MODE_IDLE);
}

static void power_on(const wristhar_node_model *model) {
    wristhar_board board = {NULL,        ALL,        {3, 4, 3},  board_now,
                            board_start, board_stop, board_read, board_notify};
    assert(!wristhar_node_init(&node, &board, model, ring, 0, 9));
    assert(wristhar_node_init(&node, &board, model, ring, RING, 9));
    wristhar_wire_decoder_init(&decoder);
    link_at(247);
}

static int all_counted(uint64_t lost_samples) {
    return decoder.counters.lost_samples == lost_samples &&
           decoder.counters.samples + lost_samples == (uint64_t)taken &&
           decoder.counters.lost_packets == (uint64_t)lost && decoder.counters.reboots == 0;
}

static void every_mtu(void) {
    for (size_t size = 23; size <= 517; size++)
        for (uint8_t sensors = 0; sensors <= ALL; sensors++) {
            link_at(size);
            largest = 0;
            start(WRISTHAR_WIRE_MODE_SAMPLES, sensors);
            run(70);
            stop();
            assert(all_counted(0) && largest + 3 + 23 + 2 > size); /* no sample more would fit */
        }
}

/* The 32-bit clock, the sequence number and the index all wrap, while packets are lost. */
static void wraps(void) {
    now = 4294000000;
    link_at(23);
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    lose_every = 21;
    run(70000);
    lose_every = 0;
    run(200);
    stop();
    assert(sent > 1 << 16 && lost > 5000 && last_time > 4364000000);
    assert(all_counted(3 * (uint64_t)lost)); /* each loss costs one batch of three */
}

static void overflow(void) {
    start(WRISTHAR_WIRE_MODE_SAMPLES, WRISTHAR_GYROSCOPE);
    run(160);
    busy = 1;
    run(516); /* one batch of 16 waits in the encoder */
    busy = 0;
    stop();
    assert(all_counted(500 - RING));
}

static void resume(void) {
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(55);
    link_at(0);
    run(80);
    link_at(23);
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(50);
    stop();
    assert(all_counted(0) && taken == 185);
}

static void new_client(void) {
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(55);
    link_at(0);
    run(50);
    wristhar_wire_decoder_init(&decoder);
    link_at(247);
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(30);
    stop();
    assert(decoder.counters.samples == 30 && decoder.counters.lost_samples == 0);
}

static void abandoned(void) {
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(100);
    link_at(0);
    run(29000);
    assert(sampling);
    run(2000);
    assert(!sampling);
    link_at(247);
    start(WRISTHAR_WIRE_MODE_SAMPLES, ALL);
    run(100);
    stop();
    assert(all_counted(30001));
}

static void refusals(void) {
    start(WRISTHAR_WIRE_MODE_DECISIONS, 0);
    run(1);
    assert(decoder.status.result == WRISTHAR_WIRE_NO_SUCH_MODE && decoder.status.modes == 1);
    wristhar_node_command(&node, (const uint8_t *)"\x21\x01", 2);
    run(1);
    assert(decoder.status.result == WRISTHAR_WIRE_BAD_COMMAND);
    broken = 1;
    start(WRISTHAR_WIRE_MODE_SAMPLES, 0);
    run(1);
    assert(decoder.status.result == WRISTHAR_WIRE_SENSOR_FAILED && decoder.status.mode == 0);
}

static const char *model_label(const wristhar_model *model, int32_t index) {
    (void)model;
    return index ? long_label : "a";
}

static wristhar_status model_push(wristhar_recognizer *recognizer, const wristhar_sample *sample,
                                  wristhar_decision *decision) {
    (void)recognizer;
    *decision = (wristhar_decision){sample->time_us, NULL, WRISTHAR_UNKNOWN, 1, 0.3f, 7.5f};
    return sample->time_us % 2500000 == 0 ? WRISTHAR_DECISION : WRISTHAR_OK;
}

static void model_reset(wristhar_recognizer *recognizer) {
    (void)recognizer;
}

static void decisions(void) {
    wristhar_node_model model = {NULL, (void *)&now, 77, 2, model_label, model_push, model_reset};
    memset(long_label, 'x', sizeof long_label - 1);
    power_on(&model);
    link_at(23);
    start(WRISTHAR_WIRE_MODE_DECISIONS, 0);
    run(100);
    assert(labels == 2 && decoder.status.label_count == 2 && decoder.status.modes == 3);
    int before = sent;
    run(1000);
    assert(sent == before + 1); /* the heartbeat */
    run(4000);
    assert(decoder.counters.decisions == 2 && decoder.counters.samples == 0);
    assert(decoder.decision.time_us == 5000000 && decoder.decision.label == WRISTHAR_UNKNOWN);
    assert(decoder.decision.confidence == 0.3f && decoder.decision.best == 1);
    assert(decoder.model_id == 77);
}

int main(int count, char **arguments) {
#define CHECK(name)                                                                                \
    {                                                                                              \
        #name, name                                                                                \
    }
    static const struct {
        const char *name;
        void (*run)(void);
    } checks[] = {CHECK(every_mtu),  CHECK(wraps),     CHECK(overflow), CHECK(resume),
                  CHECK(new_client), CHECK(abandoned), CHECK(refusals), CHECK(decisions)};
    power_on(NULL);
    for (size_t i = 0; count == 2 && i < sizeof checks / sizeof *checks; i++)
        if (!strcmp(checks[i].name, arguments[1])) {
            checks[i].run();
            return puts("passed") < 0;
        }
    return 1;
}
