package fsvs.workingcopy;

import fsvs.config.ConfFolder;
import fsvs.config.TextFile;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.state.CopyState;
import fsvs.internal.guard.deletions.DeletionGuard;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.repository.RepositoryFailure;
import fsvs.scan.Change;
import fsvs.scan.Groups;
import fsvs.scan.Scan;
import fsvs.scan.Scope;
import fsvs.spool.Ledger;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Attribute;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedSet;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The examinations of {@code doctor}. Each returns what it found, or fails with what is wrong and how to mend it. */
public final class Checkup {
    static final String INSIDE =
            "The repository lies inside the tree, so it would be lost with it. Keep a copy elsewhere.";

    private static final int SHOWN_SECRETS = 10;

    private static final int SHOWN_DATES = 5;

    private Checkup() {}

    public static String conf(WorkingCopy copy) {
        copy.open().urls().required();
        copy.groups().rules().forEach(Groups.Rule::group);
        copy.conf().knownPipes();
        for (String file : List.of(
                copy.conf().file("config"),
                HostPaths.join(copy.context().locations().conf(), "config"))) {
            Stat stat = HostFiles.stat(file);
            if (stat != null
                    && (stat.mode() & 04) != 0
                    && TextFile.read(file).stream().anyMatch(line -> line.text().startsWith("password"))) {
                throw new Failure(file + " holds a password that everyone can read.\nRun \"chmod 600 " + file + "\".");
            }
        }
        return copy.conf().folder() + ", " + copy.groups().rules().size() + " patterns" + doubts(copy);
    }

    /** The warnings about typed lines, whatever {@code -W} says of them. They are no fault: such a line may be right. */
    private static String doubts(WorkingCopy copy) {
        StringBuilder lines = new StringBuilder();
        Monitor collector = new Monitor() {
            @Override
            public void warn(Warning kind, String message) {
                lines.append("\nWARNING: ").append(message);
            }
        };
        copy.options().warnOfDoubts(collector);
        ConfFolder conf = new ConfFolder(copy.context().locations(), copy.root(), collector);
        conf.urls();
        conf.patterns();
        conf.knownPipes();
        return lines.toString();
    }

    public static String spool(WorkingCopy copy) {
        Ledger ledger = copy.ledger();
        copy.open().view().copies();
        String folder = HostPaths.parent(copy.spool().file("dir"));
        if (!HostFiles.isWritable(folder)) {
            throw new Failure(folder + " cannot be written.\nRun as its owner, or name another spool with FSVS_WAA.");
        }
        if (!ledger.isVersioned(0)) {
            throw new Failure(
                    "Nothing is recorded yet.\nMake the first commit with \"fsvs setup\", or after losing the spool run \"fsvs sync-repos\".");
        }
        if (copy.spool().journal() != null) {
            throw new Failure("A commit or update is running, or was interrupted.\nIf none is running, run it again.");
        }
        return folder + ", " + ledger.size() + " entries"
                + (copy.open().view().isFormer() ? ", still in the format of FSVS in C" : "");
    }

    public static String repositories(WorkingCopy copy) {
        copy.open().remotes().beThorough();
        StringJoiner found = new StringJoiner("; ");
        for (UrlSpec url : copy.open().urls().required()) {
            long head;
            try {
                head = copy.open().remotes().of(url).head();
            } catch (RepositoryFailure e) {
                throw new Failure(
                        e.getMessage()
                                + "\nCheck the server and the network; if the repository has moved, set its URL with \"fsvs urls load\".",
                        e);
            }
            if (!copy.open().remotes().of(url).isDirectory(TreePath.ROOT, head)) {
                throw new Failure(url.shown() + " does not exist.\nA commit with \"-o mkdir_base=yes\" creates it.");
            }
            copy.open().remotes().of(url).requireNoHiddenRevision();
            found.add(url.shown() + " at revision " + head
                    + misdated(copy.open().remotes().of(url).wrongDates())
                    + (liesInTree(copy, url) ? "\n" + INSIDE : ""));
        }
        copy.open().remotes().requireSameAs(copy.ledger().header());
        return found.toString();
    }

    static boolean liesInTree(WorkingCopy copy, UrlSpec url) {
        String path = url.localPath();
        return path != null && HostPaths.within(copy.root(), HostPaths.real(path)) != null;
    }

    /** A wrong date is no fault, since a search by date passes over it; but it misleads people and other clients. */
    private static String misdated(NavigableMap<Long, Instant> dates) {
        if (dates.isEmpty()) {
            return "";
        }
        return ", but a wrong clock has dated "
                + dates.entrySet().stream()
                        .limit(SHOWN_DATES)
                        .map(dated -> "revision " + dated.getKey() + " (" + dated.getValue() + ")")
                        .collect(Collectors.joining(", "))
                + (dates.size() > SHOWN_DATES ? " and " + (dates.size() - SHOWN_DATES) + " more" : "")
                + "\nA search by date passes over such revisions; svn's does not.";
    }

    /** Sending secrets is no fault, since someone may want it; but they should know. */
    public static String secrets(WorkingCopy copy) {
        SortedSet<TreePath> purged = copy.open().view().purged().liveFiles(copy.disk());
        return policy(copy)
                + (purged.isEmpty()
                        ? ""
                        : "\nA purge keeps these unversioned until \"fsvs add\" names them: " + firstOf(purged));
    }

    private static String firstOf(Collection<TreePath> paths) {
        return paths.stream().limit(SHOWN_SECRETS).map(TreePath::toString).collect(Collectors.joining(" "))
                + (paths.size() > SHOWN_SECRETS ? " and " + (paths.size() - SHOWN_SECRETS) + " more" : "");
    }

    private static String policy(WorkingCopy copy) {
        if (copy.open().secrecy().policy().mode() == SecretsPolicy.Mode.PRIVATE) {
            return "the private repository takes everything";
        }
        copy.open().secrecy().missingRecipients().ifPresent(missing -> {
            throw new Failure(missing);
        });
        SecretList list = SecretList.of(copy, Scope.EVERYTHING);
        Map<SecretList.State, List<SecretList.Item>> byState =
                list.entries().stream().collect(Collectors.groupingBy(SecretList.Item::state));
        List<SecretList.Item> plain = byState.getOrDefault(SecretList.State.PLAIN, List.of());
        if (list.policy().isEmpty() && !plain.isEmpty()) {
            return "no policy, so every reader of the repository gets these in plain text: "
                    + firstOf(plain.stream().map(SecretList.Item::path).toList())
                    + "\n\"fsvs secrets\" lists them; \"fsvs setup --secrets skip " + copy.root()
                    + "\" keeps them home.";
        }
        KnownSecrets secrecy = copy.open().secrecy();
        SortedSet<TreePath> exposed = secrecy.policy().guards() ? Secrets.exposed(copy, list) : new TreeSet<>();
        return (list.policy().isEmpty() ? "no policy" : list.policy()) + "; "
                + byState.getOrDefault(SecretList.State.LEFT_OUT, List.of()).size() + " left out, "
                + byState.getOrDefault(SecretList.State.ENCRYPTED, List.of()).size() + " encrypted, "
                + byState.getOrDefault(SecretList.State.PIPED, List.of()).size() + " piped, " + plain.size()
                + " plain"
                + (exposed.isEmpty() ? "" : "\nWARNING: " + secrecy.exposureWarning() + " " + firstOf(exposed));
    }

    public static String tree(WorkingCopy copy) {
        CopyState view = copy.open().view();
        Scan scan = view.scan(Scope.EVERYTHING);
        if (!scan.problems().isEmpty()) {
            throw new Failure(scan.problems().getFirst() + "\nRun as a user who can read it, or ignore it.");
        }
        DeletionGuard guard = view.deletionGuard();
        for (TreePath place : guard.disturbed()) {
            if (!view.disk().hides(place)) {
                throw new Failure("\"" + place.dotted() + "\" " + guard.explanation(place)
                        + ", so automatic commits skip it.\nMount what was there, or commit by hand.");
            }
        }
        new TreeMap<>(view.vetoes(scan))
                .entrySet().stream()
                        .filter(veto -> !view.disk().hides(veto.getKey()))
                        .findFirst()
                        .ifPresent(veto -> {
                            throw new Failure("Automatic commits skip \""
                                    + veto.getKey().dotted() + "\", which " + veto.getValue() + ".");
                        });
        for (Change change : scan.changes().values()) {
            if (DeletionGuard.isInDoubt(change)) {
                throw new Failure("\"" + change.path().dotted()
                        + "\" " + DeletionGuard.doubtAbout(change) + ", so automatic commits skip it.\n"
                        + "If no mount is missing, commit or revert it by hand.");
            }
        }
        Pipes pipes = view.pipes();
        for (Tracked record : copy.ledger().subtree(TreePath.ROOT)) {
            if (record.has(Mark.CONFLICT) || record.has(Mark.UNSETTLED)) {
                throw new Failure("\"" + record.path().dotted()
                        + "\" is in conflict, so automatic commits skip it.\nSettle it with \"fsvs "
                        + (record.has(Mark.CONFLICT)
                                ? "resolve\"."
                                : "update --keep-local PATH\" or \"--take-remote PATH\"."));
            }
            Entry entry = record.entry();
            if (entry != null) {
                Stream.of(Attribute.COMMIT_PIPE, Attribute.UPDATE_PIPE).forEach(pipe -> pipes.check(entry, pipe));
            }
        }
        return scan.changes().size() + " changed entries"
                + (scan.withheld().isEmpty()
                        ? ""
                        : "; left out as secrets: "
                                + scan.withheld().stream()
                                        .map(TreePath::toString)
                                        .collect(Collectors.joining(" ")));
    }
}
