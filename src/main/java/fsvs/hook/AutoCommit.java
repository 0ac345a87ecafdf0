package fsvs.hook;

import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.base.packed.LazyList;
import fsvs.internal.copy.watcher.EditorsMessage;
import fsvs.internal.engine.commit.AutoCommitSelection;
import fsvs.internal.engine.commit.CommitOutcome;
import fsvs.internal.engine.unattended.UnattendedCommit;
import fsvs.internal.feature.history.Authorship;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.posix.Accounts;
import fsvs.tree.OsText;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Filter;
import fsvs.workingcopy.Skipped;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.Unattended;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One run of a hook.
 *
 * @param result null if there was nothing to commit, or an install is running
 */
public record AutoCommit(String message, Commit.@Nullable Result result) {
    /** When a hook runs. */
    public enum Occasion {
        PRE_INSTALL,
        POST_INSTALL,
        DAILY,
        /** The watcher has seen changes. */
        WATCH
    }

    /** Opens a tree for a hook: no empty commits, nobody to ask, and the person behind sudo as the author, unless that is a login name. */
    public static WorkingCopy open(Context given, String path) {
        Context context =
                new Context(given.options(), given.locations(), given.monitors(), null).with(Option.EMPTY_COMMIT, "no");
        String person = given.options().environment().getOrDefault("SUDO_USER", "");
        try (WorkingCopy copy = WorkingCopy.holding(context, List.of(path))) {
            boolean isLogin = !copy.options().text(Option.PASSWORD).isEmpty();
            return new WorkingCopy(
                    person.isEmpty() || isLogin ? context : context.with(Option.AUTHOR, "$SUDO_USER"), copy.root());
        }
    }

    public static AutoCommit run(WorkingCopy copy, Occasion occasion) {
        List<String> lines = new ArrayList<>();
        PackageNews packages = new PackageNews(copy);
        HookCaller caller = HookCaller.find();
        String command = UrlSpec.withoutPassword(caller.command());
        switch (occasion) {
            case PRE_INSTALL -> {
                packages.beforeInstall(caller);
                lines.add("Changes found before: " + command);
            }
            case POST_INSTALL -> {
                packages.afterInstall(caller);
                lines.add("Changes made by: " + command);
            }
            case DAILY -> {
                if (isInstalling(copy)) {
                    return new AutoCommit("", null);
                }
                packages.betweenInstalls();
                lines.add("Daily commit");
            }
            case WATCH -> {
                return ofShare(copy, WritingProcess.NOBODY);
            }
        }
        lines.addAll(packages.lines());
        String person = copy.options().environment().getOrDefault("SUDO_USER", "");
        if (!person.isEmpty()) {
            lines.addAll(List.of("", Authorship.RUN_BY + person));
        }
        String joined = lines.stream().map(line -> OsText.printable(line, "")).collect(Collectors.joining("\n"));
        String message = joined.strip();
        WatcherAttribution changes = occasion == Occasion.POST_INSTALL
                ? WatcherAttribution.ofAnInstall(copy, message)
                : WatcherAttribution.all(copy, message);
        Commit.Result result = commit(copy, changes, !packages.lines().isEmpty());
        packages.noteCommit(result);
        if (result == null && occasion == Occasion.DAILY) {
            Unattended.checkHistory(copy);
        }
        return new AutoCommit(changes.lastMessage(), result);
    }

    /** Opens a tree for {@link #ofShare}. Only a local repository takes the author's name; to a server it would be a login. */
    public static WorkingCopy openFor(Context given, String path, int person) {
        Context context =
                new Context(given.options(), given.locations(), given.monitors(), null).with(Option.EMPTY_COMMIT, "no");
        try (WorkingCopy copy = WorkingCopy.holding(context, List.of(path))) {
            if (copy.options().sourceOf(Option.LOCK_TIMEOUT) == null) {
                // Nobody waits for this commit, and a person may be writing a message.
                context = context.with(Option.LOCK_TIMEOUT, Option.DAILY_TIMEOUT.byDefault());
            }
            if (Commit.destination(copy).localPath() != null) {
                context = context.with(
                        Option.AUTHOR, EditorsMessage.nameOf(Accounts.ofSystem().users(), person));
            }
            return new WorkingCopy(context, copy.root());
        }
    }

    /** Commits what the watcher has seen a user change; for {@link WritingProcess#NOBODY}, what no known person has. */
    public static AutoCommit ofShare(WorkingCopy copy, int person) {
        if (isInstalling(copy)) {
            return new AutoCommit("", null);
        }
        copy.open().consultWatcher();
        PackageNews packages = new PackageNews(copy);
        packages.betweenInstalls();
        WatcherAttribution changes = WatcherAttribution.by(copy, person).naming(packages.lines());
        Commit.Result result = commit(copy, changes, !packages.lines().isEmpty());
        packages.noteCommit(result);
        return new AutoCommit(changes.lastMessage(), result);
    }

    private static Commit.@Nullable Result commit(WorkingCopy copy, AutoCommitSelection changes, boolean mustShow) {
        CommitOutcome outcome = new UnattendedCommit(
                        copy.open(), () -> Commit.destination(copy), new Filter(copy.options())::passes)
                .run(changes, mustShow);
        return outcome == null
                ? null
                : new Commit.Result(
                        outcome.revision(),
                        outcome instanceof CommitOutcome.Refused,
                        LazyList.mapping(outcome.shown(), StatusLine::asRecorded),
                        Skipped.of(outcome.leftOut().conflicts()),
                        Skipped.of(outcome.leftOut().vetoed()),
                        outcome.leftOut().problems());
    }

    /** Whether a package manager is at work. */
    public static boolean isInstalling(WorkingCopy copy) {
        PackageNews.Install install = PackageNews.runningInstall(copy);
        // The locks catch an install that runs no hook, such as that of a bare dpkg.
        return (install != null && HookCaller.isRunning(install.caller())) || PackageRecorder.isDatabaseLocked("");
    }

    /** Whether the daily hook or the watcher found an install running, and did nothing. */
    public boolean stoodBack() {
        return message.isEmpty();
    }
}
