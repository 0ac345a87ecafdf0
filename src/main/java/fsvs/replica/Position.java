package fsvs.replica;

import fsvs.config.TextFile;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import java.util.List;
import java.util.Locale;

/** The place of an event in a log. */
public record Position(long time, long gen) implements Comparable<Position> {
    /** Before every event. */
    static final Position START = new Position(-1, -1);

    public static Position parse(String time, String gen) {
        Position position = new Position(QuotedFields.number("time", time), QuotedFields.number("gen", gen));
        if (position.time < 0 || position.gen < 0) {
            throw new Failure("The time and the gen must not be negative.");
        }
        return position;
    }

    /** The position in a time file; {@link #START} if that is missing or empty. */
    static Position read(String file) {
        Stat stat = HostFiles.stat(file);
        if (stat != null && stat.kind() != Kind.FILE) {
            throw new Failure("The time file \"" + file + "\" is not a regular file.");
        }
        if (!HostFiles.isDirectory(HostPaths.parent(HostPaths.real(file)))) {
            throw new Failure("The directory of the time file \"" + file + "\" does not exist.");
        }
        List<TextFile.Line> lines = TextFile.read(file);
        if (lines.size() > 1) {
            throw lines.get(1).failure("A time file holds only one line.");
        }
        return lines.isEmpty()
                ? START
                : lines.getFirst().parse(text -> {
                    String[] fields = text.split("\\h+", -1);
                    if (fields.length != 2) {
                        throw new Failure("A time file holds two numbers, the time and the gen.");
                    }
                    return parse(fields[0], fields[1]);
                });
    }

    void write(String file) {
        Stat old = HostFiles.stat(file);
        HostFiles.replace(
                HostPaths.real(file),
                old == null ? 0644 : old.permissions(),
                OsText.encode(String.format(Locale.ROOT, "%11d %11d ", time, gen)));
    }

    Position next() {
        return new Position(time, gen + 1);
    }

    @Override
    public int compareTo(Position other) {
        return time == other.time ? Long.compare(gen, other.gen) : Long.compare(time, other.time);
    }
}
