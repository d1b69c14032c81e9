package org.wristhar;

import android.os.Handler;
import android.os.Looper;

/** One start of a source or a scanner, to its end. All its work is done on one Looper thread. */
abstract class Run {
    final Handler handler;
    private final Source.StateListener listener;
    private volatile boolean over;
    private Source.State state;

    Run(Source.StateListener listener) {
        Looper own = Looper.myLooper();
        handler = new Handler(own != null ? own : Looper.getMainLooper());
        this.listener = listener;
    }

    abstract void open();

    /** Gives back what {@link #open} took, however far that came. It may be called twice. */
    abstract void release();

    /** Ends `previous`, if there is one, and begins this run. Any thread may call it. */
    final Run replace(Run previous) {
        if (previous != null) {
            previous.end();
        }
        handler.post(new Step() {
            @Override
            void take() {
                open();
            }
        });
        return this;
    }

    /** Any thread may call it. */
    final void end() {
        over = true;
        handler.removeCallbacksAndMessages(null);
        if (Looper.myLooper() == handler.getLooper()) {
            release();
            return;
        }
        new Handler(handler.getLooper()).post(new Runnable() {
            @Override
            public void run() {
                release();
            }
        });
    }

    final boolean isOver() {
        return over;
    }

    /** The listener may end the run, so let this be the last thing that a step does. */
    final void report(Source.State next) {
        if (!over && next != state) {
            state = next;
            listener.onState(next);
        }
    }

    /** Ends the run in a final state. */
    final void fail(Source.State last) {
        if (!over) {
            end();
            listener.onState(last);
        }
    }

    /** Work for the run's thread. It is dropped if the run has ended by then. */
    abstract class Step implements Runnable {
        abstract void take();

        @Override
        public final void run() {
            if (!over) {
                take();
            }
        }

        /** Takes the step after a delay, in place of any earlier plan to. */
        final void after(long delayMs) {
            cancel();
            handler.postDelayed(this, delayMs);
        }

        final void cancel() {
            handler.removeCallbacks(this);
        }
    }
}
