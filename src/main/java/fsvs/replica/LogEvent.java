package fsvs.replica;

import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;

/** What a log line says after its position. */
record LogEvent(Verb verb, Row row) {
    /** Passes the events of a log. A bad line fails, with its number. */
    static void read(String source, InputStream log, BiConsumer<Position, LogEvent> receiver) {
        Fields lines = new Fields(source, log);
        for (Fields.Line line = lines.next(); line != null; line = lines.next()) {
            LogEvent event = line.parse(LogEvent::parse);
            receiver.accept(line.parse(fields -> Position.parse(fields.get(0), fields.get(1))), event);
        }
    }

    private static LogEvent parse(List<String> fields) {
        if (fields.size() != 10 && fields.size() != 11) {
            throw Fields.wrongCount(fields.size(), "time gen verb path serverpath mode uid gid mtime length");
        }
        return new LogEvent(Verb.parse(fields.get(2)), Row.parse(fields.subList(3, 10)));
    }

    /** The events for an entry that has kept its type. */
    static List<LogEvent> between(Row before, Row after, boolean newContent) {
        List<LogEvent> events = new ArrayList<>();
        if (newContent || !before.looksLike(after)) {
            events.add(new LogEvent(Verb.CONTENT, after));
        }
        if (!before.sameMetadata(after)) {
            events.add(new LogEvent(Verb.METADATA, after));
        }
        return events;
    }

    String text() {
        return verb.letter() + " " + row.text();
    }

    String text(Position position) {
        return position.time() + " " + position.gen() + " " + text();
    }
}
