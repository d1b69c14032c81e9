package org.wristhar;

import java.io.File;
import java.io.FileInputStream;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import org.codehaus.mojo.animal_sniffer.SignatureChecker;
import org.codehaus.mojo.animal_sniffer.logging.PrintWriterLogger;

/**
 * For each pair of an Android version's signature file and a jar, prints what the version lacks.
 */
public final class Sniffer {
    public static void main(String[] arguments) throws Exception {
        Set<String> ours = new HashSet<>(Arrays.asList("org.wristhar.*", "org.pytorch.*"));
        for (int index = 0; index < arguments.length; index += 2) {
            try (InputStream signature = new FileInputStream(arguments[index])) {
                SignatureChecker checker =
                    new SignatureChecker(signature, ours, new PrintWriterLogger(System.out));
                checker.setSourcePath(Arrays.asList(new File[0]));
                checker.process(new File(arguments[index + 1]));
            }
        }
    }
}
