package fsvs.hook;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.Lock;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * How the runs of one hook have ended. The records have a lock of their own, so that a hook which never got the tree's
 * can still say so.
 *
 * @param succeeded the end of the last run that did not fail; the epoch if there was none
 * @param failures how many runs have failed since the record began
 * @param skipped how many entries the last run that got so far had to leave alone
 */
public record HookRecord(
        AutoCommit.Occasion hook, Instant ended, boolean failed, Instant succeeded, long failures, long skipped) {
    private static final SealedFile FORMAT = new SealedFile("hooks", 1, "The next hook begins it anew.");
    private static final Duration PATIENCE = Duration.ofSeconds(2);

    /** How a run ended. */
    public sealed interface End {
        /** @param skipped entries that it could not commit or read; any makes the run a failure */
        record Finished(long skipped) implements End {}

        /** By an error, or because its time was up. */
        record Aborted() implements End {}
    }

    /** One for each hook, also for those that have never run; for the watcher only if it has. */
    static List<HookRecord> all(Spool spool) {
        return forEveryOccasion(spool).stream()
                .filter(record -> !record.equals(neverRun(AutoCommit.Occasion.WATCH)))
                .toList();
    }

    private static List<HookRecord> forEveryOccasion(Spool spool) {
        List<HookRecord> stored = Objects.requireNonNullElse(
                FORMAT.read(spool.file("hooks"), in -> in.list(HookRecord::decode)), List.of());
        return Stream.of(AutoCommit.Occasion.values())
                .map(hook -> stored.stream()
                        .filter(record -> record.hook == hook)
                        .findFirst()
                        .orElse(neverRun(hook)))
                .toList();
    }

    private static HookRecord neverRun(AutoCommit.Occasion hook) {
        return new HookRecord(hook, Instant.EPOCH, false, Instant.EPOCH, 0, 0);
    }

    /** Whether the last run of a hook ended by an error, as far as can be told. */
    public static boolean hasFailed(Spool spool, AutoCommit.Occasion hook) {
        try {
            return all(spool).stream().anyMatch(record -> record.hook == hook && record.failed && record.skipped == 0);
        } catch (Failure damaged) {
            return false;
        }
    }

    /** Adds a run. A spool that is gone stays so: it may be on a disk that is not mounted, and shows as unreadable. */
    public static void note(Spool spool, AutoCommit.Occasion hook, End end) {
        if (!HostFiles.isDirectory(HostPaths.parent(spool.file("hooks")))) {
            return;
        }
        try (Lock _ = Lock.take(spool.file("hooks.lock"), "hook", PATIENCE, Monitor.SILENT)) {
            List<HookRecord> before;
            try {
                before = forEveryOccasion(spool);
            } catch (Failure damaged) {
                before = Stream.of(AutoCommit.Occasion.values())
                        .map(HookRecord::neverRun)
                        .toList();
            }
            List<HookRecord> after = before.stream()
                    .map(record -> record.hook == hook ? record.after(end, Instant.now()) : record)
                    .toList();
            FORMAT.write(spool.file("hooks"), new Encoder().list(after, HookRecord::encode));
        }
    }

    private HookRecord after(End end, Instant now) {
        return switch (end) {
            case End.Finished(long left) when left == 0 -> new HookRecord(hook, now, false, now, failures, 0);
            case End.Finished(long left) -> new HookRecord(hook, now, true, succeeded, failures + 1, left);
            case End.Aborted _ -> new HookRecord(hook, now, true, succeeded, failures + 1, skipped);
        };
    }

    /** As on the command line. */
    String name() {
        return hook.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static Encoder encode(Encoder out, HookRecord record) {
        return out.text(record.hook.name())
                .time(record.ended)
                .flag(record.failed)
                .time(record.succeeded)
                .number(record.failures)
                .number(record.skipped);
    }

    private static HookRecord decode(Decoder in) {
        return new HookRecord(
                AutoCommit.Occasion.valueOf(in.text()), in.time(), in.flag(), in.time(), in.number(), in.number());
    }
}
