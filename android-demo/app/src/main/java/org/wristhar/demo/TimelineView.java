package org.wristhar.demo;

import android.content.Context;
import android.graphics.Canvas;
import android.graphics.Paint;
import android.text.Spannable;
import android.text.SpannableStringBuilder;
import android.text.style.ForegroundColorSpan;
import android.util.AttributeSet;
import android.view.View;
import java.util.Map;
import java.util.TreeMap;
import org.wristhar.Decision;

/** A bar for each decision, with its activity's colour and its confidence as the height. */
public final class TimelineView extends View {
    /** A longer wait for a decision is drawn as a gap. */
    private static final long WIDEST_BAR_US = 5_000_000;

    private final Paint paint = new Paint();
    private Timeline timeline = new Timeline();

    public TimelineView(Context context, AttributeSet attributes) {
        super(context, attributes);
    }

    void show(Timeline latest) {
        timeline = latest;
        invalidate();
    }

    /** Names the colours that are in view. */
    CharSequence legend() {
        Map<Integer, String> names = new TreeMap<>();
        for (Decision decision : timeline.decisions) {
            names.put(decision.getLabel(), decision.getName());
        }
        SpannableStringBuilder legend = new SpannableStringBuilder(getContentDescription());
        for (Map.Entry<Integer, String> entry : names.entrySet()) {
            ForegroundColorSpan colour = new ForegroundColorSpan(timeline.colour(entry.getKey()));
            legend.append("   ").append("\u25a0", colour, Spannable.SPAN_EXCLUSIVE_EXCLUSIVE);
            legend.append('\u00a0').append(entry.getValue());
        }
        return legend;
    }

    @Override
    protected void onDraw(Canvas canvas) {
        canvas.drawColor(getContext().getColor(R.color.track));
        if (timeline.decisions.isEmpty()) {
            return;
        }
        long edgeUs = timeline.decisions.getLast().getTimeUs() - Timeline.SPAN_US;
        float scale = (float) getWidth() / Timeline.SPAN_US;
        long previousUs = edgeUs;
        for (Decision decision : timeline.decisions) {
            long fromUs = Math.max(previousUs, decision.getTimeUs() - WIDEST_BAR_US);
            previousUs = decision.getTimeUs();
            paint.setColor(timeline.colour(decision.getLabel()));
            canvas.drawRect((fromUs - edgeUs) * scale, getHeight() * (1 - decision.getConfidence()),
                (previousUs - edgeUs) * scale, getHeight(), paint);
        }
    }
}
