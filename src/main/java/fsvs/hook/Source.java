package fsvs.hook;

import fsvs.config.UrlSpec;
import fsvs.internal.feature.mirror.MirrorLag;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.guard.secrets.SecretsGate;
import fsvs.repository.Landmark;
import fsvs.repository.Repository;
import fsvs.scan.Groups;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Secrets;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Where metrics come from. Each is read on its own, so that one which is broken or hangs hides no other. None is changed. */
public enum Source {
    CONF,
    SPOOL,
    TREE,
    REPOSITORY,
    HOOKS,
    MIRRORS;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public Metric.Sample readable() {
        return Metric.READABLE.of("source", label(), 1);
    }

    public Metric.Sample unreadable() {
        return Metric.READABLE.of("source", label(), 0);
    }

    /** Fails if the source cannot be read. */
    public List<Metric.Sample> read(WorkingCopy copy) {
        return switch (this) {
            case CONF -> {
                copy.open().urls().required();
                copy.groups().rules().forEach(Groups.Rule::group);
                yield List.of();
            }
            case SPOOL ->
                List.of(Metric.CONFLICTS.of(records(copy).subtree(TreePath.ROOT).stream()
                        .filter(record -> record.has(Mark.CONFLICT) || record.has(Mark.UNSETTLED))
                        .count()));
            case TREE -> tree(copy);
            case REPOSITORY -> lastCommit(copy);
            case HOOKS ->
                HookRecord.all(copy.spool()).stream().flatMap(Source::ofHook).toList();
            case MIRRORS ->
                new Mirrors(copy).lags().stream().flatMap(Source::ofMirror).toList();
        };
    }

    private static Ledger records(WorkingCopy copy) {
        if (!copy.ledger().isVersioned(0)) {
            throw new Failure("The spool has no records.");
        }
        return copy.ledger();
    }

    private static List<Metric.Sample> tree(WorkingCopy copy) {
        records(copy);
        Scan scan = copy.open().view().scan(Scope.EVERYTHING);
        if (!scan.problems().isEmpty()) {
            throw new Failure(scan.problems().getFirst());
        }
        NavigableSet<TreePath> leftOut = new TreeSet<>(scan.withheld());
        Secrets.leftOut(copy).stream()
                .filter(path -> copy.disk().stat(path) != null)
                .forEach(leftOut::add);
        long changes = scan.changes().values().stream()
                .filter(change ->
                        change.isChanged() && !change.isOnlyAParent() && !SecretsGate.isKnown(leftOut, change.path()))
                .count();
        List<Metric.Sample> samples = new ArrayList<>(
                List.of(Metric.UNCOMMITTED_CHANGES.of(changes), Metric.SECRETS_LEFT_OUT.of(leftOut.size())));
        PackageRecorder.waiting(copy).ifPresent(count -> samples.add(Metric.MERGES_WAITING.of(count)));
        return samples;
    }

    private static List<Metric.Sample> lastCommit(WorkingCopy copy) {
        UrlSpec url = Objects.requireNonNullElse(
                copy.open().urls().target(), copy.open().urls().required().getFirst());
        // The records tell a repository that has lost history from a sound one, but their loss is no fault of its own.
        Repository repository =
                hasRecords(copy) ? copy.open().remotes().of(url) : copy.open().visit(url);
        Landmark last = repository.landmark(repository.head());
        if (last.changed() < 0) {
            throw new Failure(url.shown() + " does not exist.");
        }
        try {
            Instant date = Instant.parse(last.date());
            return List.of(
                    Metric.LAST_COMMIT_TIMESTAMP_SECONDS.of(date.getEpochSecond()),
                    Metric.LAST_COMMIT_AGE_SECONDS.of(age(date)));
        } catch (DateTimeParseException e) {
            throw new Failure("Revision " + last.changed() + " of " + url.shown() + " has no date.", e);
        }
    }

    private static boolean hasRecords(WorkingCopy copy) {
        try {
            return copy.ledger().isVersioned(0);
        } catch (Failure damaged) {
            return false;
        }
    }

    private static Stream<Metric.Sample> ofHook(HookRecord record) {
        String hook = record.name();
        return Stream.of(
                Metric.HOOK_FAILED.of("hook", hook, record.failed() ? 1 : 0),
                Metric.HOOK_FAILURES_TOTAL.of("hook", hook, record.failures()),
                Metric.HOOK_SKIPPED_ENTRIES.of("hook", hook, record.skipped()),
                Metric.HOOK_LAST_RUN_TIMESTAMP_SECONDS.of(
                        "hook", hook, record.ended().getEpochSecond()),
                Metric.HOOK_LAST_SUCCESS_TIMESTAMP_SECONDS.of(
                        "hook", hook, record.succeeded().getEpochSecond()));
    }

    private static Stream<Metric.Sample> ofMirror(MirrorLag lag) {
        return Stream.of(
                Metric.MIRROR_LAG_REVISIONS.of("mirror", lag.name(), lag.behind()),
                Metric.MIRROR_LAG_SECONDS.of(
                        "mirror", lag.name(), lag.since().map(Source::age).orElse(0L)),
                Metric.MIRROR_STUCK.of("mirror", lag.name(), lag.isStuck() ? 1 : 0));
    }

    /** A server's clock may be ahead of ours. */
    private static long age(Instant time) {
        return Math.max(0, Duration.between(time, Instant.now()).toSeconds());
    }
}
