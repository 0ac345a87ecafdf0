package fsvs.replica;

import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a log line says after its position. */
record ReplicaLogEvent(ReplicaLogVerb verb, ReplicaRow row) {
    /** Takes what a log holds. */
    interface Receiver {
        void event(Position position, ReplicaLogEvent event);

        /** Takes an entry that has an invalid value. If the path itself is invalid, the root stands for it. */
        void unusable(Position position, TreePath path, String cause);

        /**
         * A last line without a line end, which may still be growing.
         *
         * @param soFar what it says, if it has all its fields
         */
        void unended(String warning, Optional<Map.Entry<Position, ReplicaLogEvent>> soFar);
    }

    /** Reads a log. A line that is no entry at all fails, with its number. */
    static void read(String source, InputStream log, Receiver receiver) {
        QuotedFields lines = new QuotedFields(source, log);
        for (QuotedFields.Line line = lines.next(); line != null; line = lines.next()) {
            if (mayGrow(line)) {
                receiver.unended(
                        line.failure("It has no line end, so it waits for the next run.")
                                .getMessage(),
                        soFar(line));
                continue;
            }
            Position position = line.parse(ReplicaLogEvent::position);
            ReplicaLogEvent event;
            try {
                event = line.parse(ReplicaLogEvent::parse);
            } catch (Failure e) {
                receiver.unusable(position, pathOrRoot(line.fields().get(3)), e.getMessage());
                continue;
            }
            receiver.event(position, event);
        }
    }

    private static boolean mayGrow(QuotedFields.Line line) {
        return line.isTorn() && line.fields().getFirst().matches("[0-9\\x00]+");
    }

    private static Optional<Map.Entry<Position, ReplicaLogEvent>> soFar(QuotedFields.Line line) {
        try {
            return Optional.of(Map.entry(line.parse(ReplicaLogEvent::position), line.parse(ReplicaLogEvent::parse)));
        } catch (Failure notYet) {
            return Optional.empty();
        }
    }

    private static TreePath pathOrRoot(String field) {
        try {
            return ReplicaRow.path(field);
        } catch (Failure useless) {
            return TreePath.ROOT;
        }
    }

    private static Position position(List<String> fields) {
        if (fields.size() != 10 && fields.size() != 11) {
            throw QuotedFields.wrongCount(fields.size(), "time gen verb path serverpath mode uid gid mtime length");
        }
        return Position.parse(fields.get(0), fields.get(1));
    }

    private static ReplicaLogEvent parse(List<String> fields) {
        return new ReplicaLogEvent(ReplicaLogVerb.parse(fields.get(2)), ReplicaRow.parse(fields.subList(3, 10)));
    }

    /** The events for an entry that has kept its type. */
    static List<ReplicaLogEvent> between(ReplicaRow before, ReplicaRow after, boolean newContent) {
        List<ReplicaLogEvent> events = new ArrayList<>();
        if (newContent || !before.looksLike(after) || !before.serverPath().equals(after.serverPath())) {
            events.add(new ReplicaLogEvent(ReplicaLogVerb.CONTENT, after));
        }
        if (!before.sameMetadata(after)) {
            events.add(new ReplicaLogEvent(ReplicaLogVerb.METADATA, after));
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
