package org.wristhar;

import java.nio.file.Files;
import org.json.JSONObject;
import org.junit.runner.Description;
import org.junit.runner.JUnitCore;
import org.junit.runner.notification.Failure;
import org.junit.runner.notification.RunListener;

/** Runs test classes in one JVM, and writes each test's failure, or "", for pytest to report. */
public final class Runner {
    public static void main(String[] arguments) throws Exception {
        JSONObject results = new JSONObject();
        JUnitCore junit = new JUnitCore();
        junit.addListener(new RunListener() {
            @Override
            public void testStarted(Description test) throws Exception {
                results.put(name(test), "");
            }

            @Override
            public void testFailure(Failure failure) throws Exception {
                results.put(name(failure.getDescription()), failure.getTrace());
            }
        });
        for (String name : arguments) {
            junit.run(Class.forName(name));
        }
        Files.write(Work.path("results.json"), results.toString().getBytes("UTF-8"));
        System.exit(0);
    }

    private static String name(Description test) {
        return test.getClassName() + "." + test.getMethodName();
    }
}
