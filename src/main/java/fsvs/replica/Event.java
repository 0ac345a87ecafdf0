package fsvs.replica;

import fsvs.tree.Failure;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * What a log line says after its position.
 *
 * @param verb {@code a} for added, {@code d} for deleted, {@code c} for content and {@code m} for metadata
 */
record Event(char verb, Row row) {
    /** Passes the events of a log. A bad line fails, with its number. */
    static void read(String source, InputStream log, BiConsumer<Position, Event> receiver) {
        Fields lines = new Fields(source, log);
        for (Fields.Line line = lines.next(); line != null; line = lines.next()) {
            Event event = line.parse(Event::parse);
            receiver.accept(line.parse(fields -> Position.parse(fields.get(0), fields.get(1))), event);
        }
    }

    private static Event parse(List<String> fields) {
        if (fields.size() != 10 && fields.size() != 11) {
            throw Fields.wrongCount(fields.size(), "time gen verb path serverpath mode uid gid mtime length");
        }
        String verb = fields.get(2);
        if (verb.length() != 1 || !"adcm".contains(verb)) {
            throw new Failure("The verb \"" + Fields.excerpt(verb) + "\" is not a, d, c or m.");
        }
        return new Event(verb.charAt(0), Row.parse(fields.subList(3, 10)));
    }

    /** The events for an entry that has kept its type. */
    static List<Event> between(Row before, Row after, boolean newContent) {
        List<Event> events = new ArrayList<>();
        if (newContent || !before.looksLike(after)) {
            events.add(new Event('c', after));
        }
        if (!before.sameMetadata(after)) {
            events.add(new Event('m', after));
        }
        return events;
    }

    String text() {
        return verb + " " + row.text();
    }

    String text(Position position) {
        return position.time() + " " + position.gen() + " " + text();
    }
}
