package org.wristhar;

/** The whole of an app that is shrunk and obfuscated with the library's keep rules. */
public final class Shrunk {
    public static void main(String[] arguments) {
        Recognizer recognizer = new Recognizer();
        for (long timeUs = 0; recognizer.getDecision() == null; timeUs += 20_000) {
            recognizer.push(new Sample(timeUs, new float[] {0, 0, 9.81f}, new float[3]));
        }
        System.out.println(recognizer.getClass().getName() + " " + recognizer.getModelId());
    }
}
