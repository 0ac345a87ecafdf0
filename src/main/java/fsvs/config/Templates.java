package fsvs.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import fsvs.content.Streams;
import java.io.ByteArrayOutputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The files of {@code etc-templates/}, which travel in the jar. */
public final class Templates {
    private Templates() {}

    /** The text of a template, with each {@code @NAME@} replaced. */
    public static String text(String name, Map<String, String> values) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Streams.copy(requireNonNull(Templates.class.getResourceAsStream("/fsvs/etc-templates/" + name)), bytes);
        return Pattern.compile("@([A-Z]+)@")
                .matcher(bytes.toString(UTF_8))
                .replaceAll(found -> Matcher.quoteReplacement(requireNonNull(values.get(found.group(1)))));
    }
}
