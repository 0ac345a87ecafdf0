package fsvs.replica;

import fsvs.replica.text.Fields;
import fsvs.replica.text.Row;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a log line says after its position. */
record LogEvent(Verb verb, Row row) {
    /** Takes what a log holds. */
    interface Receiver {
        void event(Position position, LogEvent event);

        /** An entry with a value that makes it useless. The path is the root if it is that value. */
        void unusable(Position position, TreePath path, String cause);

        /**
         * A last line without a line end, which may still be growing.
         *
         * @param soFar what it says, if it has all its fields
         */
        void unended(String warning, Optional<Map.Entry<Position, LogEvent>> soFar);
    }

    /** Reads a log. A line that is no entry at all fails, with its number. */
    static void read(String source, InputStream log, Receiver receiver) {
        Fields lines = new Fields(source, log);
        for (Fields.Line line = lines.next(); line != null; line = lines.next()) {
            if (mayGrow(line)) {
                receiver.unended(
                        line.failure("It has no line end, so it waits for the next run.")
                                .getMessage(),
                        soFar(line));
                continue;
            }
            Position position = line.parse(LogEvent::position);
            LogEvent event;
            try {
                event = line.parse(LogEvent::parse);
            } catch (Failure e) {
                receiver.unusable(position, pathOrRoot(line.fields().get(3)), e.getMessage());
                continue;
            }
            receiver.event(position, event);
        }
    }

    private static boolean mayGrow(Fields.Line line) {
        return line.isTorn() && line.fields().getFirst().matches("[0-9\\x00]+");
    }

    private static Optional<Map.Entry<Position, LogEvent>> soFar(Fields.Line line) {
        try {
            return Optional.of(Map.entry(line.parse(LogEvent::position), line.parse(LogEvent::parse)));
        } catch (Failure notYet) {
            return Optional.empty();
        }
    }

    private static TreePath pathOrRoot(String field) {
        try {
            return Row.path(field);
        } catch (Failure useless) {
            return TreePath.ROOT;
        }
    }

    private static Position position(List<String> fields) {
        if (fields.size() != 10 && fields.size() != 11) {
            throw Fields.wrongCount(fields.size(), "time gen verb path serverpath mode uid gid mtime length");
        }
        return Position.parse(fields.get(0), fields.get(1));
    }

    private static LogEvent parse(List<String> fields) {
        return new LogEvent(Verb.parse(fields.get(2)), Row.parse(fields.subList(3, 10)));
    }

    /** The events for an entry that has kept its type. */
    static List<LogEvent> between(Row before, Row after, boolean newContent) {
        List<LogEvent> events = new ArrayList<>();
        if (newContent || !before.looksLike(after) || !before.serverPath().equals(after.serverPath())) {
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
