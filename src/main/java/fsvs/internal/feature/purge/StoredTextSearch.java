package fsvs.internal.feature.purge;

import fsvs.config.UrlSpec;
import fsvs.content.Streams;
import fsvs.internal.copy.vendor.VendorSpool;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.svn.transfer.HistoryFilter;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.SavedVersions;
import fsvs.workingcopy.WorkingCopy;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Where a text is in all that this machine stores of a working copy. Every stored text is read.
 *
 * @param occurrences in the copy's repository, with the paths of the tree
 * @param repositories the folders of the other private repositories that hold it
 * @param spoolFiles the vendor texts, unfinished merges and old texts of a trial in the spool that hold it
 * @param encoded the files whose stored form may hide it
 * @param mirrors the names of the mirrors, which are not searched
 */
public record StoredTextSearch(
        long head,
        List<TextOccurrences.Occurrence> occurrences,
        List<SavedVersions.Version> saved,
        List<String> repositories,
        List<String> spoolFiles,
        List<TreePath> encoded,
        Set<String> mirrors) {
    public static StoredTextSearch run(WorkingCopy copy, SoughtText sought) {
        CopyUrls urls = copy.open().urls();
        UrlSpec url = Objects.requireNonNullElse(urls.target(), urls.required().getFirst());
        String folder = RepositoryOpener.folderOf(url);
        if (folder == null) {
            throw new Failure("Only a repository on this machine can be searched, and " + url.shown()
                    + " is on a server.\nIts administrator can search what \"svnadmin dump\" prints.");
        }
        RepositoryOpener opener = copy.open().remotes().connector();
        try (LocalHistory history = opener.history(folder);
                Repository repository = opener.open(url.url())) {
            TextOccurrences own = search(copy, history, sought);
            RawSession session = new RawSession(repository);
            UnaryOperator<TreePath> inTree = stored -> Objects.requireNonNullElse(session.entryAt(stored), stored);
            List<String> others = new ArrayList<>();
            for (String beside : OtherStores.repositoriesBeside(copy, folder)) {
                try (LocalHistory other = opener.history(beside)) {
                    if (!search(copy, other, sought).all().isEmpty()) {
                        others.add(beside);
                    }
                }
            }
            return new StoredTextSearch(
                    history.head(),
                    own.all().stream()
                            .map(one -> new TextOccurrences.Occurrence(
                                    one.first(),
                                    one.last(),
                                    one.path() == null ? null : inTree.apply(one.path()),
                                    one.part()))
                            .toList(),
                    OtherStores.saved(
                            copy,
                            found -> sought.isIn(found.path().bytes())
                                    || sought.isIn(sink -> OtherStores.copyText(found, sink))),
                    others,
                    Stream.concat(
                                    new VendorSpool(copy.spool()).filesHolding(sought::isIn).stream(),
                                    TrialFiles.of(copy.spool()).oldTexts().stream()
                                            .filter(file -> sought.isIn(sink -> copyIfThere(file, sink))))
                            .toList(),
                    own.encoded().stream().map(inTree).toList(),
                    new Mirrors(copy).targets().keySet());
        }
    }

    /** A trial may end, and remove its texts, at any moment. */
    private static void copyIfThere(String file, OutputStream to) {
        OpenFile text = HostFiles.open(file);
        if (text != null) {
            Streams.copy(text.input(Long.MAX_VALUE), to);
        }
    }

    private static TextOccurrences search(WorkingCopy copy, LocalHistory history, SoughtText sought) {
        TextOccurrences occurrences = new TextOccurrences(sought);
        copy.monitor().begin("Searching", history.head() + 1, 0);
        for (long revision = 0; revision <= history.head(); revision++) {
            history.replay(revision, HistoryFilter.NONE, occurrences);
            copy.monitor().advance(1, 0);
        }
        return occurrences;
    }

    public boolean isFound() {
        return !occurrences.isEmpty() || !saved.isEmpty() || !repositories.isEmpty() || !spoolFiles.isEmpty();
    }
}
