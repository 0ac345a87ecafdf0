package fsvs.hook;

import fsvs.config.Options;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.copy.watcher.ChangesByEditor;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.internal.copy.watcher.WaitingFiles;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.engine.commit.AutoCommitSelection;
import fsvs.internal.feature.history.Authorship;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.scan.Change;
import fsvs.scan.Scan;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The changes of an automatic commit, with what a watcher has seen of them in its message. */
final class WatcherAttribution implements AutoCommitSelection {
    private final WatcherLink watcher;
    private final Accounts.Names users = Accounts.ofSystem().users();
    private final OptionalInt person;
    private final Options options;
    private @Nullable WritingProcess installer;
    private ObservedEdits observedEdits = ObservedEdits.none();
    private String message;
    private String packages = "";

    private WatcherAttribution(WorkingCopy copy, OptionalInt person, String message) {
        this.watcher = new WatcherLink(copy.open().place());
        this.person = person;
        this.options = copy.options();
        this.message = message;
    }

    /** All changes. Who made them follows the message's first line, if a watcher knows that of any. */
    static WatcherAttribution all(WorkingCopy copy, String message) {
        return new WatcherAttribution(copy, OptionalInt.empty(), message);
    }

    /** All changes. What the install has changed, its command explains, so only others are named. */
    static WatcherAttribution ofAnInstall(WorkingCopy copy, String message) {
        WatcherAttribution changes = all(copy, message);
        changes.installer = WritingProcess.of((int) Host.pid());
        return changes;
    }

    /** Those of one user. */
    static WatcherAttribution by(WorkingCopy copy, int person) {
        return new WatcherAttribution(copy, OptionalInt.of(person), "Changes seen by the watcher");
    }

    @Override
    public Origin origin() {
        return person.isPresent() ? Origin.WATCHER : installer != null ? Origin.INSTALL : Origin.OTHER;
    }

    /** Has a user's commit also name the packages that have changed. */
    WatcherAttribution naming(List<String> lines) {
        packages = OsText.printable(String.join("\n", lines).strip(), "\n");
        return this;
    }

    /** The watcher is asked after the scan, so that it knows of all that the scan has found. */
    @Override
    public Predicate<TreePath> of(Scan scan) {
        observedEdits = watcher.observedEdits();
        return person.isEmpty()
                ? path -> true
                : ChangesByEditor.pathsOf(
                        person.getAsInt(), scan, WaitingFiles.of(scan, options).heldIn(observedEdits))::contains;
    }

    @Override
    public String message(List<Change> planned) {
        if (person.isEmpty() && observedEdits.byPath().isEmpty()) {
            return message;
        }
        EditorsMessage attribution = new EditorsMessage(users, planned, observedEdits);
        if (installer != null) {
            attribution.keepOtherLogins(installer);
        }
        if (person.isPresent()) {
            int uid = person.getAsInt();
            message = paragraphs(
                    attribution.subject(uid),
                    attribution.paragraphs(),
                    packages,
                    uid == WritingProcess.NOBODY ? "" : Authorship.RUN_BY + EditorsMessage.nameOf(users, uid));
        } else if (attribution.namesAnyone()) {
            String[] parts = message.split("\n\n", 2);
            message = paragraphs(parts[0], attribution.paragraphs(), parts.length > 1 ? parts[1] : "");
        }
        return message;
    }

    private static String paragraphs(String... texts) {
        return Stream.of(texts).filter(text -> !text.isEmpty()).collect(Collectors.joining("\n\n"));
    }

    /** As it was committed, or would have begun. */
    String lastMessage() {
        return message;
    }
}
