package org.wristhar;

import android.bluetooth.BluetoothDevice;
import android.content.Context;
import java.util.Set;
import org.jetbrains.annotations.NotNull;
import org.jetbrains.annotations.Nullable;

/**
 * A wrist node over Bluetooth LE. Samples bear the times of the node's clock. After a loss the
 * source connects to the same node again, which sends what it has buffered meanwhile.
 */
public final class NodeSource implements Source {
    private final Context context;
    private final int sensors;
    private final int rateHz;
    private final BluetoothDevice device;
    private NodeRun run;

    public interface DecisionListener extends StateListener {
        void onDecision(@NotNull Decision decision);
    }

    /** Takes the first node that it finds, and asks for what the recogniser's model needs. */
    public NodeSource(@NotNull Context context, @NotNull Recognizer recognizer) {
        this(context, recognizer, null);
    }

    /** @param device one from {@link NodeScanner}, or null for the first node that is found */
    public NodeSource(@NotNull Context context, @NotNull Recognizer recognizer,
        @Nullable BluetoothDevice device) {
        this(context, recognizer.getSensors(), recognizer.sourceRateHz(), device);
    }

    /**
     * @param sensors those wanted besides the accelerometer
     * @param rateHz the rate to ask for, or 0 to leave it to the node
     * @param device one from {@link NodeScanner}, or null for the first node that is found
     */
    public NodeSource(@NotNull Context context, @NotNull Set<SensorKind> sensors, int rateHz,
        @Nullable BluetoothDevice device) {
        if (rateHz < 0 || rateHz > 0xffff) {
            throw new IllegalArgumentException("The rate is from 0 to 65535 Hz, not " + rateHz);
        }
        this.context = context.getApplicationContext();
        this.sensors = SensorKind.toBits(sensors);
        this.rateHz = rateHz;
        this.device = device;
    }

    /** The permissions to ask the user for on this device, before a source or a scanner starts. */
    public static @NotNull String[] permissions(@NotNull Context context) {
        return RadioRun.permissions(context);
    }

    @Override
    public void start(@NotNull Listener listener) {
        begin(new NodeRun(context, device, rateHz, sensors, listener, null));
    }

    /** As {@link #start}, for a node that runs a model itself and sends only its decisions. */
    public void startDecisions(@NotNull DecisionListener listener) {
        begin(new NodeRun(context, device, rateHz, sensors, null, listener));
    }

    @Override
    public synchronized void stop() {
        if (run != null) {
            run.end();
        }
    }

    /** The counts since the latest start; null before the first. */
    public synchronized @Nullable NodeCounters getCounters() {
        return run == null ? null : run.counters;
    }

    private synchronized void begin(NodeRun next) {
        next.replace(run);
        run = next;
    }
}
