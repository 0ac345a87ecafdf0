package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.install.ContentSource;
import fsvs.install.Step;
import fsvs.repository.RepositoryFailure;
import fsvs.repository.SpecialText;
import fsvs.tree.Attribute;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Delivers the texts of repository nodes, through their update-pipes. */
final class Fetcher implements ContentSource {
    /** A listing has no sizes, and each costs a request. With more files, their number tells the time left. */
    private static final int MOST_SIZES = 8;

    private final WorkingCopy copy;
    private final Map<TreePath, Remote> remotes;
    private final Pipes pipes;

    Fetcher(WorkingCopy copy, Map<TreePath, Remote> remotes) {
        this.copy = copy;
        this.remotes = new HashMap<>(remotes);
        this.pipes = new Pipes(copy);
    }

    /** Fails, before anything is changed, if one of the steps needs a pipe that may not run. */
    Fetcher checkedFor(Collection<Step> steps) {
        for (Step step : steps) {
            Remote remote = remotes.get(step.path());
            if (step instanceof Step.Put && remote != null && remote.entry().kind() == Kind.FILE) {
                pipes.check(remote.entry(), Attribute.UPDATE_PIPE);
            }
        }
        return this;
    }

    @Override
    public long size(List<TreePath> paths) {
        return paths.size() > MOST_SIZES
                ? 0
                : paths.stream()
                        .map(remotes::get)
                        .filter(Objects::nonNull)
                        .mapToLong(remote -> copy.remotes().of(remote.url()).size(remote.source(), remote.revision()))
                        .sum();
    }

    @Override
    public boolean isRepeatable() {
        return true;
    }

    @Override
    public void deliver(List<TreePath> paths, Receiver receiver) {
        // By URL and revision.
        Map<Map.Entry<Integer, Long>, Map<TreePath, TreePath>> batches = new LinkedHashMap<>();
        List<TreePath> sameSource = new ArrayList<>();
        for (TreePath path : paths) {
            Remote remote = requireNonNull(remotes.get(path));
            if (batches.computeIfAbsent(Map.entry(remote.url(), remote.revision()), key -> new LinkedHashMap<>())
                            .putIfAbsent(remote.source(), path)
                    != null) {
                sameSource.add(path);
            }
        }
        batches.forEach((batch, bySource) -> copy.remotes()
                .of(batch.getKey())
                .fetch(batch.getValue(), bySource.keySet(), source -> {
                    TreePath path = requireNonNull(bySource.get(source));
                    return pipes.decoding(requireNonNull(remotes.get(path)), receiver.open(path));
                }));
        if (!sameSource.isEmpty()) {
            deliver(sameSource, receiver);
        }
    }

    /** What fetching a file yields; null if its update-pipe cannot be run here. */
    static @Nullable Content fetched(WorkingCopy copy, Remote remote) {
        if (new Pipes(copy).lacksKey(remote.entry().metadata().get(Attribute.UPDATE_PIPE))) {
            return null;
        }
        Hasher hasher = Hasher.plain();
        try {
            write(copy, remote, hasher);
        } catch (RepositoryFailure e) {
            throw e;
        } catch (Failure e) {
            copy.monitor().advance(0, 0);
            copy.monitor().debug("pipe", e.getMessage());
            return null;
        }
        return new Content.File(hasher.finish().md5());
    }

    /** Writes one node's text, which for a link or device is its description. The stream stays open. */
    static void write(WorkingCopy copy, Remote remote, OutputStream to) {
        if (remote.entry().kind() == Kind.FILE) {
            new Fetcher(copy, Map.of(remote.entry().path(), remote))
                    .deliver(List.of(remote.entry().path()), path -> ByteSink.of(to, () -> {}));
        } else {
            Streams.write(to, SpecialText.of(remote.entry().content()));
        }
    }
}
