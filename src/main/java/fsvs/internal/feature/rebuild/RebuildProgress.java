package fsvs.internal.feature.rebuild;

import fsvs.internal.system.services.ValidationResult;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What a later run must know of this one, and could not see on the machine. It lies in the spool from before the first change.
 *
 * @param identity of the source's repository
 * @param revisions of each URL, so that a commit or a sync in between does not change what is rebuilt
 * @param head the newest revision of the copy's own URL before the rebuild was committed
 * @param baseline what the validators said of the fresh system
 * @param merged the merged texts, which must not be merged again
 * @param pending the files whose texts could not be had, and which a run after the end tries again
 * @param kept the files that are still the new system's, which such a run names again
 */
record RebuildProgress(
        String identity,
        boolean isClone,
        SortedMap<Integer, Long> revisions,
        long head,
        boolean finished,
        Set<String> addedUsers,
        Map<String, ValidationResult> baseline,
        Map<TreePath, Md5> merged,
        Set<TreePath> pending,
        Map<TreePath, Leftover> kept) {
    private static final SealedFile FORMAT = new SealedFile("rebuild", 1, "Remove it, and run the command again.");
    private static final String FILE = "rebuild";

    static RebuildProgress begin(String identity, boolean isClone, SortedMap<Integer, Long> revisions, long head) {
        return new RebuildProgress(
                identity,
                isClone,
                revisions,
                head,
                false,
                new TreeSet<>(),
                new TreeMap<>(),
                new TreeMap<>(),
                new TreeSet<>(),
                new TreeMap<>());
    }

    RebuildProgress asFinished() {
        return new RebuildProgress(
                identity, isClone, revisions, head, true, addedUsers, baseline, merged, pending, kept);
    }

    /** Null if no rebuild has begun here. */
    static @Nullable RebuildProgress read(Spool spool) {
        return FORMAT.read(
                spool.file(FILE),
                in -> new RebuildProgress(
                        in.text(),
                        in.flag(),
                        mapOf(in.list(url -> Map.entry(url.integer(), url.number()))),
                        in.number(),
                        in.flag(),
                        new TreeSet<>(in.list(Decoder::text)),
                        mapOf(in.list(RebuildProgress::decodeResult)),
                        mapOf(in.list(file -> Map.entry(file.path(), file.md5()))),
                        new TreeSet<>(in.list(Decoder::path)),
                        mapOf(in.list(file -> Map.entry(
                                file.path(), new Leftover(Leftover.Topic.valueOf(file.text()), "", file.text()))))));
    }

    private static Map.Entry<String, ValidationResult> decodeResult(Decoder in) {
        String name = in.text();
        return Map.entry(
                name,
                new ValidationResult(name, ValidationResult.Verdict.valueOf(in.text()), "", in.list(Decoder::text)));
    }

    private static <K extends Comparable<K>, V> SortedMap<K, V> mapOf(List<Map.Entry<K, V>> entries) {
        SortedMap<K, V> map = new TreeMap<>();
        entries.forEach(entry -> map.put(entry.getKey(), entry.getValue()));
        return map;
    }

    void save(Spool spool) {
        FORMAT.write(
                spool.file(FILE),
                new Encoder()
                        .text(identity)
                        .flag(isClone)
                        .list(
                                revisions.entrySet(),
                                (out, url) -> out.number(url.getKey()).number(url.getValue()))
                        .number(head)
                        .flag(finished)
                        .list(addedUsers, Encoder::text)
                        .list(
                                baseline.values(),
                                (out, result) -> out.text(result.validator())
                                        .text(result.verdict().name())
                                        .list(result.faults(), Encoder::text))
                        .list(
                                merged.entrySet(),
                                (out, file) -> out.path(file.getKey()).md5(file.getValue()))
                        .list(pending, Encoder::path)
                        .list(
                                kept.entrySet(),
                                (out, file) -> out.path(file.getKey())
                                        .text(file.getValue().topic().name())
                                        .text(file.getValue().reason())));
    }
}
