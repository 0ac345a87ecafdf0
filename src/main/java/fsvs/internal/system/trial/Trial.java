package fsvs.internal.system.trial;

import fsvs.internal.system.services.CommandPlace;
import fsvs.internal.system.services.ServiceReload;
import fsvs.posix.HostFiles;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Changes that go back unless they are confirmed, with all that it takes to bring them back.
 *
 * @param directories those above the changes, as they were before
 * @param save the name of the folder in {@code saved/} that holds the texts that are tried; empty if there are none
 * @param cause why it is taken back, as the rest of a sentence; empty while it runs
 */
public record Trial(
        String id,
        Phase phase,
        String cause,
        Deadline deadline,
        List<TriedChange> changes,
        List<Entry> directories,
        String save,
        Setting setting) {
    /** Each phase is stored before its work begins, so whoever finds it can do that work again. */
    public enum Phase {
        RUNNING,
        /** It can no longer be confirmed. */
        RESTORING_FILES,
        RELOADING
    }

    /** One path on trial. Either side is null where it does not exist. */
    public record TriedChange(
            TreePath path, @Nullable Entry old, @Nullable Entry tried) {
        Encoder encode(Encoder out) {
            return out.path(path).optional(old, Encoder::entry).optional(tried, Encoder::entry);
        }

        static TriedChange decode(Decoder in) {
            return new TriedChange(in.path(), in.optional(Decoder::entry), in.optional(Decoder::entry));
        }

        /** Whether what lies below it comes and goes with it. */
        public boolean decidesSubtree() {
            return old == null || tried == null || !old.isDirectory() || !tried.isDirectory();
        }
    }

    /**
     * What the copy's settings said when the trial began.
     *
     * @param notifyCommand empty for none
     */
    public record Setting(CommandPlace place, Fidelity fidelity, List<ServiceReload> reloads, String notifyCommand) {
        Encoder encode(Encoder out) {
            return out.text(place.root())
                    .list(
                            place.variables().entrySet(),
                            (to, variable) -> to.text(variable.getKey()).text(variable.getValue()))
                    .number(place.deadline().toSeconds())
                    .flag(fidelity.xattrs())
                    .flag(fidelity.acls())
                    .flag(fidelity.hardLinks())
                    .flag(fidelity.sparse())
                    .flag(fidelity.flags())
                    .flag(fidelity.nanoseconds())
                    .list(
                            reloads,
                            (to, reload) -> to.text(reload.validator())
                                    .list(reload.commands(), Encoder::text)
                                    .list(reload.services(), Encoder::text)
                                    .list(reload.running(), Encoder::text))
                    .text(notifyCommand);
        }

        static Setting decode(Decoder in) {
            String root = in.text();
            Map<String, String> variables = new TreeMap<>();
            in.list(one -> Map.entry(one.text(), one.text()))
                    .forEach(one -> variables.put(one.getKey(), one.getValue()));
            return new Setting(
                    new CommandPlace(root, "", variables, Duration.ofSeconds(in.number())),
                    new Fidelity(in.flag(), in.flag(), in.flag(), in.flag(), in.flag(), in.flag()),
                    in.list(one -> new ServiceReload(
                            one.text(), one.list(Decoder::text), one.list(Decoder::text), one.list(Decoder::text))),
                    in.text());
        }

        /** Runs every reload, also after one has failed. */
        public List<ServiceReload.Outcome> reload() {
            return reloads.stream().map(reload -> reload.run(place)).toList();
        }
    }

    /** A moment by the kernel's monotonic clock, since the change on trial may set the time of day. */
    public record Deadline(String boot, long nanos) {
        public static Deadline after(Duration time) {
            return new Deadline(thisBoot(), System.nanoTime() + time.toNanos());
        }

        private static String thisBoot() {
            return OsText.decode(
                    Objects.requireNonNullElse(HostFiles.read("/proc/sys/kernel/random/boot_id"), new byte[0]));
        }

        /** Zero once it has passed, and after a reboot. */
        public Duration left() {
            return Duration.ofNanos(boot.equals(thisBoot()) ? Math.max(0, nanos - System.nanoTime()) : 0);
        }
    }

    public String root() {
        return setting.place().root();
    }

    public boolean isRunning() {
        return phase == Phase.RUNNING;
    }

    public Trial in(Phase next, String why) {
        return new Trial(id, next, why, deadline, changes, directories, save, setting);
    }

    public Trial until(Deadline next) {
        return new Trial(id, phase, cause, next, changes, directories, save, setting);
    }

    public Trial of(List<TriedChange> next, String nextSave) {
        return new Trial(id, phase, cause, deadline, next, directories, nextSave, setting);
    }

    /** The paths that automatic commits and updates leave alone. Once the files are back, there are none. */
    public Predicate<TreePath> heldPaths() {
        Map<TreePath, Boolean> withSubtree = new HashMap<>();
        changes.forEach(change -> withSubtree.put(change.path(), change.decidesSubtree()));
        return path -> phase != Phase.RELOADING
                && (withSubtree.containsKey(path)
                        || Stream.iterate(path, above -> !above.isRoot(), TreePath::parent)
                                .anyMatch(above -> withSubtree.getOrDefault(above, false)));
    }

    /** One sentence for {@code status} and {@code doctor}. */
    public String describe() {
        String subject = changes.size() == 1 ? "1 change" : changes.size() + " changes";
        Duration left = deadline.left();
        return isRunning() && left.isPositive()
                ? "On trial: " + subject + ", with " + DurationText.format(left)
                        + " left. A commit or \"fsvs try --confirm\" ends the trial."
                : "The trial of " + subject
                        + " is over and is being taken back. If that does not end, run \"fsvs try --abort\".";
    }

    Encoder encode() {
        return setting.encode(new Encoder()
                .text(id)
                .text(phase.name())
                .text(cause)
                .text(deadline.boot())
                .number(deadline.nanos())
                .list(changes, (out, change) -> change.encode(out))
                .list(directories, Encoder::entry)
                .text(save));
    }

    static Trial decode(Decoder in) {
        return new Trial(
                in.text(),
                Phase.valueOf(in.text()),
                in.text(),
                new Deadline(in.text(), in.number()),
                in.list(TriedChange::decode),
                in.list(Decoder::entry),
                in.text(),
                Setting.decode(in));
    }
}
