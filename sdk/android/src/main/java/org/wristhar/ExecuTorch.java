package org.wristhar;

import android.content.Context;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jetbrains.annotations.NotNull;

/**
 * Makes recognisers whose network runs in ExecuTorch. The app must depend on {@code
 * org.pytorch:executorch-android}. The front end, `unknown` and teaching stay in the C core.
 */
public final class ExecuTorch {
    private ExecuTorch() {}

    /** Opens the model that was exported without a name. */
    public static @NotNull Recognizer recognizer(@NotNull Context context) throws IOException {
        return recognizer(context, Recognizer.DEFAULT_MODEL);
    }

    /**
     * Opens the model that was exported with {@code har-export --name}. It reads and writes a small
     * file.
     *
     * @throws IOException if ExecuTorch or the model's .pte is not in the app, or does not load
     */
    public static @NotNull Recognizer recognizer(@NotNull Context context, @NotNull String model)
        throws IOException {
        Core core = new Core(model);
        File program = unpack(context, "wristhar/" + model + ".pte");
        try {
            return new Recognizer(core, new ExecuTorchNetwork(program.getPath()));
        } catch (LinkageError | RuntimeException error) {
            throw new IOException("ExecuTorch did not load " + program.getName()
                    + ". The app needs org.pytorch:executorch-android for this processor.",
                error);
        }
    }

    /** ExecuTorch loads only from a path. A rename leaves a file that is in use as it was. */
    private static File unpack(Context context, String asset) throws IOException {
        File file = new File(context.getCodeCacheDir(), asset.replace('/', '-'));
        File partial = File.createTempFile("wristhar", ".partial", context.getCodeCacheDir());
        try {
            try (InputStream from = context.getAssets().open(asset);
                OutputStream to = new FileOutputStream(partial)) {
                byte[] chunk = new byte[16384];
                for (int count = from.read(chunk); count >= 0; count = from.read(chunk)) {
                    to.write(chunk, 0, count);
                }
            }
            if (!partial.renameTo(file)) {
                throw new IOException("Could not write " + file);
            }
            return file;
        } finally {
            partial.delete();
        }
    }
}
