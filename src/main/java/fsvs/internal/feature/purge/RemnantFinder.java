package fsvs.internal.feature.purge;

import fsvs.disk.Found;
import fsvs.internal.feature.mirror.Mirrors;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.StagingRepository;
import fsvs.internal.system.packages.FileOrigin;
import fsvs.posix.HostPaths;
import fsvs.repository.RawSession;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Finds where the texts that a purge removes still are afterwards. The repository knows only of recorded copies, so a
 * plain {@code mv} or {@code cp} shows in nothing but the text. None of these is purged unasked.
 */
final class RemnantFinder {
    private static final String LINK = "link ";

    private final WorkingCopy copy;
    private final LocalHistory history;
    private final RawSession session;
    private final RelatedPaths going;
    private final List<PathLifetimes.Version> staying = new ArrayList<>();
    private final Set<Md5> texts = new HashSet<>();
    private final SimilarTexts similar = new SimilarTexts();
    private final NavigableSet<TreePath> linkTargets = new TreeSet<>();

    RemnantFinder(
            WorkingCopy copy, LocalHistory history, RawSession session, PathLifetimes lifetimes, RelatedPaths going) {
        this.copy = copy;
        this.history = history;
        this.session = session;
        this.going = going;
        for (PathLifetimes.Version version : lifetimes.versions().reversed()) {
            if (!going.hides(version.path(), version.revision())) {
                staying.add(version);
            } else if (version.text() != null && texts.add(version.text())) {
                learn(version);
            }
        }
        // A copy has its source's text without a version of its own.
        for (PathLifetimes.Copy one : lifetimes.copies()) {
            if (going.hides(one.destination(), one.revision())) {
                history.textOf(one.destination(), one.revision()).ifPresent(texts::add);
            }
        }
    }

    private void learn(PathLifetimes.Version version) {
        if (version.length() > SimilarTexts.SIZE_LIMIT || similar.isFull()) {
            return;
        }
        byte[] text = read(version);
        similar.add(text);
        String target = OsText.decode(text);
        TreePath link = session.entryAt(version.path());
        if (link != null && target.startsWith(LINK) && !target.contains("\n") && !target.contains("\0")) {
            followLink(link, target.substring(LINK.length()));
        }
    }

    private void followLink(TreePath link, String target) {
        String absolute = target.startsWith("/")
                ? copy.context().locations().softroot() + target
                : HostPaths.join(link.parent().under(copy.root()), target);
        try {
            Optional.ofNullable(HostPaths.within(copy.root(), HostPaths.real(absolute)))
                    .ifPresent(linkTargets::add);
        } catch (Failure leadsNowhere) {
            copy.monitor().debug("purge", leadsNowhere.getMessage());
        }
    }

    private byte[] read(PathLifetimes.Version version) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        history.copyText(version.path(), version.revision(), text);
        return text.toByteArray();
    }

    /** @param tops the paths of the tree that go; none for a fold */
    PurgePlan.Remnants find(List<TreePath> tops) {
        SortedSet<TreePath> same = new TreeSet<>();
        SortedSet<TreePath> alike = new TreeSet<>();
        Map<Md5, Boolean> compared = new HashMap<>();
        for (PathLifetimes.Version version : staying) {
            Md5 text = version.text();
            TreePath path = Objects.requireNonNullElse(session.entryAt(version.path()), version.path());
            if (texts.contains(text)) {
                same.add(path);
            } else if (text != null
                    && !similar.isEmpty()
                    && version.length() <= SimilarTexts.SIZE_LIMIT
                    && !alike.contains(path)
                    && compared.computeIfAbsent(text, key -> similar.resemble(read(version)))) {
                alike.add(path);
            }
            copy.monitor().advance(0, 0);
        }
        alike.removeAll(same);
        linkTargets.removeIf(target -> !stays(session.storedPath(target)));
        return new PurgePlan.Remnants(
                same,
                alike,
                linkTargets,
                OtherStores.saved(
                        copy,
                        saved -> tops.stream()
                                        .anyMatch(top ->
                                                top.contains(saved.path()) || FileOrigin.isSideFile(saved.path(), top))
                                || holdsText(saved)),
                OtherStores.repositoriesBeside(copy, history.folder()).stream()
                        .filter(folder -> !isStaging(folder))
                        .filter(folder -> mayHoldText(folder, tops))
                        .toList(),
                new Mirrors(copy).targets());
    }

    private boolean stays(TreePath stored) {
        return (history.has(stored, history.head()) && !going.hides(stored, history.head()))
                || staying.stream().anyMatch(version -> version.path().equals(stored));
    }

    /** The purge removes those itself. */
    private boolean isStaging(String folder) {
        return Stream.of(StagingRepository.Purpose.values())
                .anyMatch(purpose -> purpose.folderBeside(history.folder()).equals(folder));
    }

    private boolean holdsText(Found saved) {
        if (texts.isEmpty()) {
            return false;
        }
        if (saved.stat().size() > SimilarTexts.SIZE_LIMIT) {
            return saved.content() instanceof Content.File(Md5 md5) && texts.contains(md5);
        }
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        OtherStores.copyText(saved, text);
        return texts.contains(Md5.of(text.toByteArray())) || similar.resemble(text.toByteArray());
    }

    /** One that cannot be read may. */
    private boolean mayHoldText(String folder, List<TreePath> tops) {
        List<TreePath> stored = tops.stream().map(session::storedPath).toList();
        try (LocalHistory other = copy.open().remotes().connector().history(folder)) {
            boolean sameHistory = other.uuid().equals(history.uuid());
            if (tops.isEmpty()) {
                return sameHistory;
            }
            return PathLifetimes.of(other).versions().stream()
                    .anyMatch(version -> texts.contains(version.text())
                            || (sameHistory && stored.stream().anyMatch(top -> top.contains(version.path()))));
        } catch (Failure unreadable) {
            return true;
        }
    }
}
