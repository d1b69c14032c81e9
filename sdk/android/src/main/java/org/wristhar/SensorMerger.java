package org.wristhar;

import java.util.ArrayDeque;

/**
 * Joins the events of separate sensors into samples, by their timestamps.
 *
 * <p>The accelerometer sets the pace. The gyroscope is interpolated to its times, in whichever
 * order and batches the two arrive. The slow sensors repeat their latest reading.
 */
final class SensorMerger {
    /** Events to keep while the other sensor is late: over ten seconds at the fastest rate. */
    private static final int BACKLOG = 2048;
    /** The gyroscope is not interpolated across a longer silence. */
    private static final long LONGEST_GAP_NS = 250_000_000L;

    private final int wanted;
    private final ArrayDeque<Reading> accelerations = new ArrayDeque<>();
    private final ArrayDeque<Reading> rates = new ArrayDeque<>();
    /** The gyroscope's last reading before the first of `rates`. */
    private Reading earlier;
    private float[] magneticField;
    private Float pressure;

    SensorMerger(int wanted) {
        this.wanted = wanted;
    }

    void acceleration(long timeNs, float[] values) {
        keep(accelerations, new Reading(timeNs, values));
    }

    void angularRate(long timeNs, float[] values) {
        keep(rates, new Reading(timeNs, values));
    }

    void magneticField(float[] values) {
        magneticField = values.clone();
    }

    void pressure(float hectopascals) {
        pressure = hectopascals / 10f;
    }

    /** The next sample that has every wanted sensor, or null if it must wait for one. */
    Sample next() {
        while (!accelerations.isEmpty()) {
            long timeNs = accelerations.peekFirst().timeNs;
            while (!rates.isEmpty() && rates.peekFirst().timeNs < timeNs) {
                earlier = rates.removeFirst();
            }
            if (wants(SensorKind.GYROSCOPE) && rates.isEmpty()) {
                return null;
            }
            float[] acceleration = accelerations.removeFirst().values;
            float[] rate = rates.isEmpty() ? null : rateAt(timeNs, rates.peekFirst());
            if ((rate != null || !wants(SensorKind.GYROSCOPE))
                && (magneticField != null || !wants(SensorKind.MAGNETOMETER))
                && (pressure != null || !wants(SensorKind.PRESSURE))) {
                return new Sample(timeNs / 1000, acceleration, rate, magneticField, pressure);
            }
        }
        return null;
    }

    private float[] rateAt(long timeNs, Reading later) {
        if (later.timeNs == timeNs) {
            return later.values;
        }
        if (earlier == null || earlier.timeNs > timeNs
            || later.timeNs - earlier.timeNs > LONGEST_GAP_NS) {
            return null;
        }
        float share = (float) (timeNs - earlier.timeNs) / (later.timeNs - earlier.timeNs);
        float[] rate = new float[3];
        for (int axis = 0; axis < 3; axis++) {
            rate[axis] = earlier.values[axis] + share * (later.values[axis] - earlier.values[axis]);
        }
        return rate;
    }

    private boolean wants(SensorKind kind) {
        return (wanted & kind.bit) != 0;
    }

    private static void keep(ArrayDeque<Reading> queue, Reading reading) {
        // Readings from before a step back in time would wait for ever, and hold up the rest.
        while (!queue.isEmpty() && queue.peekLast().timeNs > reading.timeNs) {
            queue.removeLast();
        }
        if (queue.size() == BACKLOG) {
            queue.removeFirst();
        }
        queue.addLast(reading);
    }

    private static final class Reading {
        final long timeNs;
        final float[] values;

        /** Android uses an event's array again, so it is copied. */
        Reading(long timeNs, float[] values) {
            this.timeNs = timeNs;
            this.values = values.clone();
        }
    }
}
