package org.wristhar;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A recogniser in a model's library. It mirrors wristhar_bridge_model.c, and has no lock. */
final class Core implements Decision.Names {
    private static final int DESCRIBE = 2;
    private static final int LABEL = 3;
    private static final int PUSH = 4;
    private static final int RESET = 5;
    private static final int STRICTNESS = 6;
    private static final int COUNTERS = 7;
    private static final int TEACH = 8;
    private static final int FORGET = 9;
    private static final int SAVE = 10;
    private static final int RESTORE = 11;
    private static final int FEED = 12;
    private static final int REMEMBER = 13;
    private static final int DECIDE = 14;
    /** WRISTHAR_WINDOW. */
    private static final int WINDOW_READY = 3;

    final long id;
    final int sensors;
    final float rateHz;
    final List<String> labels;
    final float[] logits;
    Decision decision;

    private final Bridge bridge;
    private final int personalSize;
    private final int window;
    private final int channels;
    private final int segments;
    private final int features;
    private final int embedding;
    private final float[] history;

    Core(String model) {
        try {
            bridge = new Bridge("wristhar_" + model);
        } catch (UnsatisfiedLinkError error) {
            throw new IllegalArgumentException("The app has no model named \"" + model
                    + "\" for this processor. Add wristhar-" + model + ".aar to its dependencies,"
                    + " or pass the name that was given to har-export --name.",
                error);
        }
        bridge.call(DESCRIBE, 0);
        ByteBuffer description = bridge.exchange();
        id = description.getInt() & 0xffffffffL;
        sensors = description.getInt();
        logits = new float[description.getInt()];
        personalSize = description.getInt();
        rateHz = description.getFloat();
        window = description.getInt();
        channels = description.getInt();
        segments = description.getInt();
        features = description.getInt();
        embedding = description.getInt();
        history = new float[segments * features];
        List<String> names = new ArrayList<>();
        for (int index = 0; index < logits.length; index++) {
            names.add(bridge.text(bridge.call(LABEL, index)));
        }
        labels = Collections.unmodifiableList(names);
    }

    @Override
    public String of(int label) {
        return labels.get(label);
    }

    Status push(Sample sample) {
        sample.write(bridge.exchange());
        return collect(bridge.call(PUSH, 0));
    }

    Status push(Sample sample, Network network) {
        sample.write(bridge.exchange());
        int code = bridge.call(FEED, 0);
        if (code != WINDOW_READY) {
            return Status.of(code);
        }
        float[] frames = new float[window * channels];
        bridge.exchange().asFloatBuffer().get(frames);
        float[] encoded = output(network.run("encode", frames, window, channels), 0, features);
        bridge.exchange().asFloatBuffer().put(history).put(encoded);
        bridge.call(REMEMBER, 0);
        bridge.exchange().asFloatBuffer().get(history);
        float[][] outputs = network.run("classify", history, segments, features);
        bridge.exchange()
            .asFloatBuffer()
            .put(output(outputs, 0, logits.length))
            .put(output(outputs, 1, embedding));
        code = bridge.call(DECIDE, 0);
        return code < 0 ? Status.RUNTIME_FAILED : collect(code);
    }

    void reset() {
        bridge.call(RESET, 0);
        decision = null;
    }

    boolean setStrictness(float share) {
        bridge.exchange().putFloat(share);
        return bridge.call(STRICTNESS, 0) >= 0;
    }

    Counters counters() {
        bridge.call(COUNTERS, 0);
        return new Counters(bridge.exchange());
    }

    void teach(int label) {
        bridge.call(TEACH, label);
    }

    void forget() {
        bridge.call(FORGET, 0);
    }

    byte[] save() {
        bridge.call(SAVE, 0);
        return bridge.bytes(personalSize);
    }

    Status restore(byte[] state) {
        if (state.length > bridge.exchange().capacity()) {
            return Status.BAD_STATE;
        }
        bridge.exchange().put(state);
        return bridge.call(RESTORE, state.length) < 0 ? Status.BAD_STATE : Status.OK;
    }

    private Status collect(int code) {
        Status status = Status.of(code);
        if (status == Status.DECISION) {
            ByteBuffer result = bridge.exchange();
            decision = new Decision(result, this);
            result.asFloatBuffer().get(logits);
        }
        return status;
    }

    private static float[] output(float[][] outputs, int index, int length) {
        if (index >= outputs.length || outputs[index].length != length) {
            throw new IllegalStateException("The .pte is not this model's. Export it again.");
        }
        return outputs[index];
    }
}
