package org.wristhar;

import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.pytorch.executorch.Module;
import org.robolectric.RobolectricTestRunner;

@RunWith(RobolectricTestRunner.class)
public class ExecuTorchTest {
    @Test
    public void thePackedProgramDecidesUntilItIsClosed() throws Exception {
        List<Sample> samples = Work.recording();
        Recognizer recognizer = ExecuTorch.recognizer(new Phone().app);
        Files.write(Work.path("executorch.records"), Work.replay(recognizer, samples));
        recognizer.close();
        recognizer.reset();
        assertEquals(0, Work.replay(recognizer, samples).length);
    }

    @Test
    public void anAppWithoutExecuTorchIsToldWhatToAdd() {
        Module.absent = true;
        try {
            Exception error =
                assertThrows(IOException.class, () -> ExecuTorch.recognizer(new Phone().app));
            assertTrue(error.getMessage().contains("org.pytorch:executorch-android"));
        } finally {
            Module.absent = false;
        }
    }
}
