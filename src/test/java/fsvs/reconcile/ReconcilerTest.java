package fsvs.reconcile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every cell of the decision table, and the laws that hold across it. */
class ReconcilerTest {
    private static final Attribute NOTE = Attribute.xattr("user.note");

    /** A version as words: a text or "dir", then any of mode=, uid=, note= and time=; "-" for none. */
    private static Entry version(String words) {
        if (words.equals("-")) {
            return null;
        }
        Map<String, String> fields = new HashMap<>(Map.of("mode", "644", "uid", "0", "time", "1"));
        Stream.of(words.split(" "))
                .map(word -> word.split("="))
                .forEach(pair -> fields.put(pair.length == 1 ? "text" : pair[0], pair[pair.length - 1]));
        Metadata metadata = new Metadata(
                        Integer.parseInt(fields.get("mode"), 8),
                        Integer.parseInt(fields.get("uid")),
                        0,
                        Instant.ofEpochSecond(Long.parseLong(fields.get("time"))))
                .with(NOTE, fields.containsKey("note") ? Bytes.of(fields.get("note")) : null);
        return new Entry(
                TreePath.of("f"),
                fields.get("text").equals("dir")
                        ? Content.DIRECTORY
                        : new Content.File(Md5.of(fields.get("text").getBytes(UTF_8))),
                metadata);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
            absent, added                  | -   | -                 | b time=3          | b time=3
            present, added the same        | -   | b mode=600 time=2 | b time=3 note=x   | b mode=600 time=3 note=x
            present, added a directory too | -   | dir               | dir               | dir
            present, added another         | -   | c                 | b                 | LOCALLY_CREATED
            present, added another type    | -   | dir               | b                 | LOCALLY_CREATED
            unchanged, content             | a   | a                 | b time=3          | b time=3
            unchanged, metadata            | a   | a                 | a mode=600        | a mode=600
            unchanged, deleted             | a   | a                 | -                 | -
            only mtime, content            | a   | a time=2          | b time=3          | b time=3
            only mtime, deleted            | a   | a time=2          | -                 | -
            content, the same content      | a   | b time=2          | b time=3          | b time=3
            content, other content         | a   | c                 | b                 | LOCALLY_MODIFIED
            content, metadata              | a   | c time=2          | a mode=600 time=3 | c mode=600 time=2
            content, deleted               | a   | c                 | -                 | LOCALLY_MODIFIED
            metadata, content              | a   | a uid=5           | b time=3          | b uid=5 time=3
            metadata, another field        | a   | a uid=5           | a note=x          | a uid=5 note=x
            metadata, the same value       | a   | a uid=5           | a uid=5           | a uid=5
            metadata, another value        | a   | a uid=5           | a uid=6           | METADATA_LOCALLY_CHANGED
            an xattr, another value        | a   | a note=x          | b note=y          | METADATA_LOCALLY_CHANGED
            metadata, deleted              | a   | a uid=5           | -                 | -
            deleted, content               | a   | -                 | b                 | LOCALLY_REMOVED
            deleted, metadata              | a   | -                 | a mode=600        | LOCALLY_REMOVED
            deleted, only mtime            | dir | -                 | dir time=3        | -
            deleted, deleted               | a   | -                 | -                 | -
            metadata, type                 | a   | a uid=5           | dir               | dir
            content, type                  | a   | c                 | dir               | LOCALLY_MODIFIED
            deleted, type                  | a   | -                 | dir               | dir
            type, deleted                  | a   | dir               | -                 | dir
            type, content                  | a   | dir               | b                 | LOCALLY_MODIFIED
            """)
    void cell(String name, String base, String local, String remote, String expected) {
        assertThat(Reconciler.decide(version(base), version(local), version(remote)))
                .isEqualTo(
                        Character.isUpperCase(expected.charAt(0))
                                ? Conflict.valueOf(expected)
                                : new Decision.Agreed(version(expected)));
    }

    @Provide
    Arbitrary<String> versions() {
        return Arbitraries.frequencyOf(
                net.jqwik.api.Tuple.of(1, Arbitraries.just("-")),
                net.jqwik.api.Tuple.of(
                        6,
                        Combinators.combine(
                                        Arbitraries.of("a", "b", "c", "dir"),
                                        Arbitraries.of("", " mode=600"),
                                        Arbitraries.of("", " uid=1", " uid=2"),
                                        Arbitraries.of("", " note=x", " note=y"),
                                        Arbitraries.of("", " time=2"))
                                .as((a, b, c, d, e) -> a + b + c + d + e)));
    }

    @Property(seed = "1", tries = 3000)
    void theMtimeNeverDecidesOnAConflict(
            @ForAll("versions") String base, @ForAll("versions") String one, @ForAll("versions") String other) {
        assertThat(Reconciler.decide(version(base), version(one), version(other)) instanceof Conflict)
                .isEqualTo(
                        Reconciler.decide(
                                        version(base),
                                        version(one.equals("-") ? one : one + " time=8"),
                                        version(other.equals("-") ? other : other + " time=9"))
                                instanceof Conflict);
    }

    @Property(seed = "2", tries = 3000)
    void newContentIsNeverDroppedWithoutAConflict(
            @ForAll("versions") String base, @ForAll("versions") String local, @ForAll("versions") String remote) {
        if (Reconciler.decide(version(base), version(local), version(remote))
                instanceof Decision.Agreed(Entry result)) {
            for (Entry side : Arrays.asList(version(local), version(remote))) {
                if (side != null
                        && (base.equals("-")
                                || !side.content().equals(version(base).content()))) {
                    assertThat(result.content()).isEqualTo(side.content());
                }
            }
        }
    }

    @Property(seed = "3")
    void aChangeOnOneSideIsTakenAsItIs(@ForAll("versions") String base, @ForAll("versions") String changed) {
        assertThat(Reconciler.decide(version(base), version(base), version(changed)))
                .isEqualTo(new Decision.Agreed(version(changed)));
        assertThat(Reconciler.decide(version(base), version(changed), version(base)))
                .isEqualTo(new Decision.Agreed(version(changed)));
    }
}
