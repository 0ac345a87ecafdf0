package fsvs.content;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.tree.Bytes;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** Follows the lines of a text through its versions, to tell which version brought each. */
public final class Annotation<V> {
    private Lines lines = new Lines(List.of());
    private List<V> origins = List.of();

    /** One line of the last version, with its end, and the version that brought it. */
    public record Line<V>(V origin, Bytes text) {}

    /** Adds the next version. */
    public void add(V version, Lines next) {
        List<V> updated = new ArrayList<>();
        int kept = 0;
        for (Lines.Edit edit : lines.editsTo(next)) {
            updated.addAll(origins.subList(kept, edit.from()));
            updated.addAll(Collections.nCopies(edit.newTo() - edit.newFrom(), version));
            kept = edit.to();
        }
        updated.addAll(origins.subList(kept, origins.size()));
        origins = updated;
        lines = next;
    }

    public List<Line<V>> lines() {
        return IntStream.range(0, origins.size())
                .mapToObj(i ->
                        new Line<>(origins.get(i), Bytes.of(lines.list().get(i).getBytes(ISO_8859_1))))
                .toList();
    }
}
