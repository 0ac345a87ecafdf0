package fsvs.internal.feature.mirror.store;

import fsvs.content.Streams;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.function.Function;

/** Reads a file through the system's {@code age}. */
final class AgeDecryption {
    private AgeDecryption() {}

    /** age has given up on a file. */
    static final class Refused extends Failure {
        private static final long serialVersionUID = 1L;

        Refused(String message) {
            super(message);
        }
    }

    /** What {@code reader} makes of the plain text. It fails unless all of the file could be decrypted. */
    static <T> T read(String file, String identity, Function<InputStream, T> reader) {
        if (identity.isEmpty()) {
            throw new Failure(
                    "The mirror is encrypted. Name the file of the private key with \"-o age_identity=FILE\".");
        }
        Process age = ProgramRunner.of("age", "-d", "-i", HostPaths.absolute(identity), file)
                .start();
        try {
            Streams.close(age.getOutputStream());
            T result;
            try {
                result = reader.apply(age.getInputStream());
            } catch (Failure e) {
                // A text that ends early because age gave up is no damaged dump.
                requireSuccess(age, file, identity);
                throw e;
            }
            requireSuccess(age, file, identity);
            return result;
        } finally {
            age.destroy();
        }
    }

    private static void requireSuccess(Process age, String file, String identity) {
        Streams.copy(age.getInputStream(), OutputStream.nullOutputStream());
        if (Program.waitFor(age) != 0) {
            throw new Refused("age could not decrypt \"" + file + "\" with the key in \"" + identity + "\".");
        }
    }
}
