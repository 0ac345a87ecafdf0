package fsvs.internal.command.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import fsvs.tree.OsText;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Prints one JSON object a line. Text that is not UTF-8 has U+FFFD for each stray byte, and its exact bytes follow in a
 * field of the same name plus {@code _base64}.
 */
public record JsonLines(Output output) {
    private static final JsonFactory FACTORY = new JsonFactory();

    /** Values are strings, whole numbers, booleans, and lists and maps of those. Fields keep the map's order. */
    public void print(Map<String, ?> object) {
        output.line(text(object));
    }

    /** One object as ASCII without line breaks. */
    public static String text(Map<String, ?> object) {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = FACTORY.createGenerator(text)) {
            // Escaping all but ASCII keeps C1 controls off a terminal.
            write(json.setHighestNonEscapedChar(0x7e), object);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString().replace("\177", "\\u007F");
    }

    private static void write(JsonGenerator json, @Nullable Object value) throws IOException {
        switch (value) {
            case null -> json.writeNull();
            case Boolean flag -> json.writeBoolean(flag);
            case Number number -> json.writeNumber(number.longValue());
            case Collection<?> list -> {
                json.writeStartArray();
                for (Object item : list) {
                    write(json, item);
                }
                json.writeEndArray();
            }
            case Map<?, ?> object -> {
                json.writeStartObject();
                for (Map.Entry<?, ?> field : object.entrySet()) {
                    json.writeFieldName(String.valueOf(field.getKey()));
                    write(json, field.getValue());
                    if (field.getValue() instanceof String text && !OsText.isUnicode(text)) {
                        json.writeStringField(
                                field.getKey() + "_base64", Base64.getEncoder().encodeToString(OsText.encode(text)));
                    }
                }
                json.writeEndObject();
            }
            default -> json.writeString(new String(OsText.encode(value.toString()), UTF_8));
        }
    }
}
