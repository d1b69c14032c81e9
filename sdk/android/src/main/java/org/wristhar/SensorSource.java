package org.wristhar;

import android.content.Context;
import android.hardware.Sensor;
import android.hardware.SensorEvent;
import android.hardware.SensorEventListener;
import android.hardware.SensorManager;
import java.util.Set;
import org.jetbrains.annotations.NotNull;

/**
 * The sensors of this phone or Wear OS watch. It needs no permission. Samples bear the times of
 * their events, on the clock of {@code SystemClock.elapsedRealtimeNanos}.
 */
public final class SensorSource implements Source {
    /** Since Android 12 a faster rate needs a permission. */
    private static final int FASTEST_HZ = 200;

    private final SensorManager manager;
    private final int sensors;
    private final int periodUs;
    private Run run;

    /** Gives what the recogniser's model needs. */
    public SensorSource(@NotNull Context context, @NotNull Recognizer recognizer) {
        this(context, recognizer.getSensors(), recognizer.sourceRateHz());
    }

    /**
     * @param sensors those wanted besides the accelerometer
     * @param rateHz the rate to ask for, which is capped at 200; the device may give another
     */
    public SensorSource(@NotNull Context context, @NotNull Set<SensorKind> sensors, int rateHz) {
        if (rateHz < 1) {
            throw new IllegalArgumentException("The rate must be at least 1 Hz, not " + rateHz);
        }
        manager = context.getApplicationContext().getSystemService(SensorManager.class);
        this.sensors = SensorKind.toBits(sensors);
        periodUs = 1_000_000 / Math.min(rateHz, FASTEST_HZ);
    }

    @Override
    public synchronized void start(@NotNull Listener listener) {
        run = new Listening(listener).replace(run);
    }

    @Override
    public synchronized void stop() {
        if (run != null) {
            run.end();
            run = null;
        }
    }

    private final class Listening extends Run implements SensorEventListener {
        private final Listener listener;
        private final SensorMerger merger = new SensorMerger(sensors);

        Listening(Listener listener) {
            super(listener);
            this.listener = listener;
        }

        @Override
        void open() {
            if (listen(Sensor.TYPE_ACCELEROMETER)
                && listenIf(SensorKind.GYROSCOPE, Sensor.TYPE_GYROSCOPE)
                && listenIf(SensorKind.MAGNETOMETER, Sensor.TYPE_MAGNETIC_FIELD)
                && listenIf(SensorKind.PRESSURE, Sensor.TYPE_PRESSURE)) {
                report(State.STREAMING);
            } else {
                fail(State.MISSING_SENSOR);
            }
        }

        @Override
        void release() {
            if (manager != null) {
                manager.unregisterListener(this);
            }
        }

        @Override
        public void onSensorChanged(SensorEvent event) {
            switch (event.sensor.getType()) {
            case Sensor.TYPE_ACCELEROMETER:
                merger.acceleration(event.timestamp, event.values);
                break;
            case Sensor.TYPE_GYROSCOPE:
                merger.angularRate(event.timestamp, event.values);
                break;
            case Sensor.TYPE_MAGNETIC_FIELD:
                merger.magneticField(event.values);
                break;
            case Sensor.TYPE_PRESSURE:
                merger.pressure(event.values[0]);
                break;
            default:
                return;
            }
            for (Sample sample = merger.next(); sample != null && !isOver();
                sample = merger.next()) {
                listener.onSample(sample);
            }
        }

        @Override
        public void onAccuracyChanged(Sensor sensor, int accuracy) {}

        private boolean listenIf(SensorKind kind, int type) {
            return (sensors & kind.bit) == 0 || listen(type);
        }

        private boolean listen(int type) {
            Sensor sensor = manager == null ? null : manager.getDefaultSensor(type);
            return sensor != null && manager.registerListener(this, sensor, periodUs, handler);
        }
    }
}
