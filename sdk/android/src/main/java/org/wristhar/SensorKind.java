package org.wristhar;

import java.util.Collections;
import java.util.EnumSet;
import java.util.Set;

/** The sensors that a sample may have besides the accelerometer. */
public enum SensorKind {
    GYROSCOPE(1),
    MAGNETOMETER(2),
    PRESSURE(4);

    /** As in wristhar_sample.sensors. */
    final int bit;

    SensorKind(int bit) {
        this.bit = bit;
    }

    static int toBits(Set<SensorKind> kinds) {
        int bits = 0;
        for (SensorKind kind : kinds) {
            bits |= kind.bit;
        }
        return bits;
    }

    static Set<SensorKind> fromBits(int bits) {
        Set<SensorKind> kinds = EnumSet.noneOf(SensorKind.class);
        for (SensorKind kind : values()) {
            if ((bits & kind.bit) != 0) {
                kinds.add(kind);
            }
        }
        return Collections.unmodifiableSet(kinds);
    }
}
