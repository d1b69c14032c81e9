package org.wristhar;

import java.io.Closeable;
import java.util.List;
import java.util.Set;
import org.jetbrains.annotations.NotNull;
import org.jetbrains.annotations.Nullable;

/**
 * Turns timestamped samples into decisions.
 *
 * <p>Any thread may call any method, before or after {@link #close}. Each call holds the
 * recogniser's own monitor.
 */
public final class Recognizer implements Closeable {
    static final String DEFAULT_MODEL = "model";

    private final Core core;
    private final Network network;
    private boolean closed;

    /** Opens the model that was exported without a name. */
    public Recognizer() {
        this(DEFAULT_MODEL);
    }

    /**
     * Opens the model that was exported with {@code har-export --name}.
     *
     * @throws IllegalArgumentException if the app does not have it
     */
    public Recognizer(@NotNull String model) {
        this(new Core(model), null);
    }

    Recognizer(Core core, Network network) {
        this.core = core;
        this.network = network;
    }

    /** Takes one sample, at whatever rate they come. */
    public synchronized @NotNull Status push(@NotNull Sample sample) {
        if (closed) {
            return Status.CLOSED;
        }
        return network == null ? core.push(sample) : core.push(sample, network);
    }

    /** The latest decision; null before the first, and after {@link #reset}. */
    public synchronized @Nullable Decision getDecision() {
        return core.decision;
    }

    /** The logits of the latest decision, one for each label; null when there is none. */
    public synchronized @Nullable float[] getLogits() {
        return core.decision == null ? null : core.logits.clone();
    }

    public @NotNull List<String> getLabels() {
        return core.labels;
    }

    /** The sensors that every sample must have, besides the accelerometer. */
    public @NotNull Set<SensorKind> getSensors() {
        return SensorKind.fromBits(core.sensors);
    }

    /** The rate that the model resamples to. Push at about this rate or faster. */
    public float getRateHz() {
        return core.rateHz;
    }

    /** The rate for a source to ask for: one that every IMU has, unless the model needs more. */
    int sourceRateHz() {
        return Math.max(50, (int) Math.ceil(core.rateHz));
    }

    /** 32 bits, never negative, that tell this model from others on every platform. */
    public long getModelId() {
        return core.id;
    }

    public synchronized @NotNull Counters getCounters() {
        return core.counters();
    }

    /** Sets the share of known activity to give up as unknown: from 0 (never) to 0.5. */
    public synchronized void setStrictness(float share) {
        if (!core.setStrictness(share)) {
            throw new IllegalArgumentException("Strictness is from 0 to 0.5, not " + share);
        }
    }

    /** Forgets the samples, the context and the counters. Keeps strictness and what was taught. */
    public synchronized void reset() {
        core.reset();
    }

    /**
     * Begins a lesson: until {@link #endLesson}, what the wearer does is an example of the label.
     *
     * @throws IllegalArgumentException if it is not one of {@link #getLabels}
     */
    public synchronized void teach(@NotNull String label) {
        int index = core.labels.indexOf(label);
        if (index < 0) {
            throw new IllegalArgumentException(
                "The model has no label \"" + label + "\". It has " + core.labels);
        }
        core.teach(index);
    }

    public synchronized void endLesson() {
        core.teach(Decision.UNKNOWN);
    }

    /** Drops everything that was taught. */
    public synchronized void forget() {
        core.forget();
    }

    /** What was taught, as a small blob that is the same on every platform. */
    public synchronized @NotNull byte[] save() {
        return core.save();
    }

    /**
     * Takes back what {@link #save} gave. Returns {@link Status#OK} or {@link Status#BAD_STATE}.
     */
    public synchronized @NotNull Status restore(@NotNull byte[] state) {
        return core.restore(state);
    }

    /**
     * Releases the runtime. From then on {@link #push} gives {@link Status#CLOSED}, so a sample
     * that was on its way does no harm; the other methods still work.
     */
    @Override
    public synchronized void close() {
        if (!closed && network != null) {
            network.close();
        }
        closed = true;
    }
}
