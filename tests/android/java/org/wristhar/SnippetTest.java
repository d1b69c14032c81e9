package org.wristhar;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertTrue;

import android.content.Context;
import android.hardware.Sensor;
import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.robolectric.RobolectricTestRunner;

/** The Kotlin of the bundle's README and of the manual, as snippets.py has compiled it. */
@RunWith(RobolectricTestRunner.class)
public class SnippetTest {
    @Test
    public void theReadmePrintsEachDecision() throws Exception {
        List<?> printed = run("readme");
        assertTrue(printed.size() > 50);
        for (Object name : printed) {
            assertTrue(name.equals("unknown") || Work.labels().contains(name));
        }
    }

    @Test
    public void theManualsSnippetsRun() throws Exception {
        assertTrue(run("manual").toString().contains("500 samples, 0 refused"));
    }

    @Test
    public void hostileLabelsStayTextInKotlin() throws Exception {
        assertEquals(Work.texts("hostile.json"), run("labels"));
    }

    @Test
    public void kotlinKnowsWhatMayBeNull() throws Exception {
        assertEquals("[true, false, false]", run("types").toString());
    }

    private static List<?> run(String function) throws Exception {
        Phone phone = new Phone(Sensor.TYPE_ACCELEROMETER, Sensor.TYPE_GYROSCOPE);
        Class<?> snippets = Class.forName("SnippetsKt");
        List<?> printed = (List<?>) snippets.getMethod("getPrinted").invoke(null);
        printed.clear();
        snippets.getMethod(function, Context.class).invoke(null, phone.app);
        Phone.pass(0);
        phone.move(Work.recording());
        return printed;
    }
}
