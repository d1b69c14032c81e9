package org.wristhar.demo;

import android.bluetooth.BluetoothDevice;
import android.content.res.ColorStateList;
import android.text.TextUtils;
import android.view.View;
import android.view.ViewGroup;
import android.widget.Button;
import android.widget.ProgressBar;
import android.widget.TextView;
import java.util.HashMap;
import java.util.Map;
import org.wristhar.Decision;
import org.wristhar.NodeCounters;
import org.wristhar.Source.State;

/** Makes the views show the session. It keeps no state that a rotation could lose. */
final class Screen implements Runnable {
    private final MainActivity activity;
    private final Session session;
    private final ColorStateList noteColour;
    private final Map<BluetoothDevice, String> listed = new HashMap<>();

    Screen(MainActivity activity, Session session) {
        this.activity = activity;
        this.session = session;
        noteColour = activity.<TextView>findViewById(R.id.state).getTextColors();
    }

    @Override
    public void run() {
        showDecision();
        showSource();
        showNodes();
        showLessons();
        showRecorder();
        showBenchmark();
    }

    private void showDecision() {
        boolean live = session.state == State.STREAMING;
        Decision decision = live ? session.recognizer.getDecision() : null;
        boolean known = decision != null && !decision.isUnknown();
        int percent = known ? Math.round(100 * decision.getConfidence()) : 0;
        set(R.id.activity, decision == null ? text(R.string.no_activity) : decision.getName());
        activity.<ProgressBar>findViewById(R.id.confidence_bar).setProgress(percent);
        if (decision == null) {
            set(R.id.confidence, live ? text(R.string.first_decision) : "");
        } else {
            set(R.id.confidence, text(known ? R.string.confidence : R.string.unlike_any, percent));
        }
        TimelineView timeline = activity.findViewById(R.id.timeline);
        timeline.show(session.timeline);
        set(R.id.legend, timeline.legend());
    }

    private void showSource() {
        State state = session.state;
        boolean fine = state == null || state == State.SEARCHING || state == State.CONNECTING
            || state == State.STREAMING;
        TextView note = activity.findViewById(R.id.state);
        note.setTextColor(fine ? noteColour : activity.getColorStateList(R.color.problem));
        set(R.id.state, state == null ? text(R.string.state_stopped) : describe(state));
        boolean mendable = state == State.NO_PERMISSION || state == State.BLUETOOTH_OFF
            || state == State.LOCATION_OFF;
        activity.findViewById(R.id.settings).setVisibility(mendable ? View.VISIBLE : View.GONE);
        enable(R.id.use_phone, !session.benchmark.running);
        enable(R.id.use_node, !session.benchmark.running);
        enable(R.id.stop, session.isRunning() || session.isScanning());
    }

    private String describe(State state) {
        switch (state) {
        case SEARCHING:
            return text(R.string.state_searching);
        case CONNECTING:
            return text(R.string.state_connecting);
        case STREAMING:
            NodeCounters counters = session.nodeCounters();
            return counters == null ? text(R.string.state_phone)
                                    : text(R.string.state_node, counters.getLostSamples());
        case LOST:
            return text(R.string.state_lost);
        case BLUETOOTH_OFF:
            return text(R.string.state_bluetooth_off);
        case LOCATION_OFF:
            return text(R.string.state_location_off);
        case NO_PERMISSION:
            return text(R.string.state_no_permission);
        case MISSING_SENSOR:
            return text(R.string.state_missing_sensor);
        case REFUSED:
            return text(R.string.state_refused);
        case NEWER_NODE:
            return text(R.string.state_newer_node);
        default:
            return text(R.string.state_unsupported);
        }
    }

    private void showNodes() {
        if (listed.equals(session.nodes)) {
            return;
        }
        listed.clear();
        listed.putAll(session.nodes);
        ViewGroup list = activity.findViewById(R.id.nodes);
        list.removeAllViews();
        for (Map.Entry<BluetoothDevice, String> node : session.nodes.entrySet()) {
            String name = node.getValue() == null ? text(R.string.unnamed_node) : node.getValue();
            Button button = new Button(activity);
            button.setAllCaps(false);
            button.setText(TextUtils.concat(name, "  ", node.getKey().getAddress()));
            button.setTag(node.getKey());
            button.setOnClickListener(activity);
            list.addView(button);
        }
    }

    private void showLessons() {
        Lessons lessons = session.lessons;
        boolean teaching = lessons.label != null;
        if (teaching) {
            set(R.id.teach_note, text(R.string.teaching, lessons.secondsLeft(), lessons.label));
        } else if (lessons.failure != null) {
            set(R.id.teach_note, text(R.string.write_failed, lessons.failure.getMessage()));
        } else if (lessons.refused) {
            set(R.id.teach_note, text(R.string.teach_refused));
        } else {
            set(R.id.teach_note, text(lessons.taught ? R.string.taught : R.string.teach_note));
        }
        set(R.id.teach, text(teaching ? R.string.stop : R.string.teach));
        enable(R.id.teach, teaching || session.state == State.STREAMING);
        enable(R.id.teach_label, !teaching);
        enable(R.id.forget, lessons.taught || teaching);
    }

    private void showRecorder() {
        Recorder recorder = session.recorder;
        boolean recording = recorder.label != null;
        int count = recorder.files().size();
        if (recording) {
            set(R.id.record_note, text(R.string.recording, recorder.label, recorder.seconds()));
        } else if (recorder.failure != null) {
            set(R.id.record_note, text(R.string.write_failed, recorder.failure.getMessage()));
        } else {
            set(R.id.record_note, text(R.string.recordings, count));
        }
        set(R.id.record, text(recording ? R.string.stop : R.string.record));
        enable(R.id.record, recording || session.state == State.STREAMING);
        enable(R.id.record_label, !recording);
        enable(R.id.share_recordings, !recording && count > 0);
        enable(R.id.delete, !recording && count > 0);
    }

    private void showBenchmark() {
        Benchmark benchmark = session.benchmark;
        String idle = benchmark.summary == null ? text(R.string.benchmark_note) : benchmark.summary;
        set(R.id.benchmark_note, benchmark.running ? text(R.string.benchmark_running) : idle);
        enable(R.id.benchmark,
            !benchmark.running && session.recorder.label == null && session.lessons.label == null);
        enable(R.id.share_benchmark, !benchmark.running && benchmark.file.exists());
    }

    private String text(int id, Object... values) {
        return activity.getString(id, values);
    }

    /** Only a change is set, so that a screen reader does not repeat itself. */
    private void set(int id, CharSequence text) {
        TextView view = activity.findViewById(id);
        if (!TextUtils.equals(view.getText(), text)) {
            view.setText(text);
        }
    }

    private void enable(int id, boolean enabled) {
        activity.findViewById(id).setEnabled(enabled);
    }
}
