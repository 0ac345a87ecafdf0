package fsvs.internal.command.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.apache.commons.codec.binary.Base64;
import org.apache.commons.codec.digest.DigestUtils;

/** The HTML page of {@code fleet report}. Its script builds everything from the data, and sets only text. */
final class ReportPage {
    private ReportPage() {}

    /** @param data JSON in ASCII */
    static String around(String data) {
        String script = resource("report.js");
        // Only this very script may run, and nothing may be fetched.
        return resource("report.html")
                .replace("@HASH@", Base64.encodeBase64String(DigestUtils.sha256(script)))
                .replace("@SCRIPT@", script)
                .replace("@DATA@", data.replace("<", "\\u003C"));
    }

    private static String resource(String name) {
        try (InputStream in = requireNonNull(ReportPage.class.getResourceAsStream(name))) {
            return new String(in.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
