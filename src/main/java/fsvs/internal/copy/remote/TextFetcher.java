package fsvs.internal.copy.remote;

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
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Delivers the texts of repository nodes, through their update-pipes. */
public record TextFetcher(Connections remotes, Pipes pipes, Monitor monitor) {
    /** Each size costs a request. For more files than this, progress is shown by their number alone. */
    private static final int MOST_SIZES = 8;

    /** As {@link #source}, after {@link #check}. */
    public ContentSource sourceFor(Collection<Step> steps, Map<TreePath, RemoteNode> versions) {
        check(steps, versions);
        return source(versions);
    }

    /** Fails, before anything is changed, if one of the steps needs a pipe that may not run. */
    public void check(Collection<Step> steps, Map<TreePath, RemoteNode> versions) {
        for (Step step : steps) {
            RemoteNode remote = versions.get(step.path());
            if (step instanceof Step.Put && remote != null && remote.entry().kind() == Kind.FILE) {
                pipes.check(remote.entry(), Attribute.UPDATE_PIPE);
            }
        }
    }

    /** A source that has, for each path, the text of its version. */
    public ContentSource source(Map<TreePath, RemoteNode> versions) {
        return new ContentSource() {
            @Override
            public long size(List<TreePath> paths) {
                if (paths.size() > MOST_SIZES) {
                    return 0;
                }
                return paths.stream()
                        .map(versions::get)
                        .filter(Objects::nonNull)
                        .mapToLong(remote -> remotes.of(remote.url()).size(remote.source(), remote.revision()))
                        .sum();
            }

            @Override
            public boolean isRepeatable() {
                return true;
            }

            @Override
            public void deliver(List<TreePath> paths, Receiver receiver) {
                TextFetcher.this.deliver(versions, paths, receiver);
            }
        };
    }

    private void deliver(Map<TreePath, RemoteNode> versions, List<TreePath> paths, ContentSource.Receiver receiver) {
        // By URL and revision.
        Map<Map.Entry<Integer, Long>, Map<TreePath, TreePath>> batches = new LinkedHashMap<>();
        List<TreePath> sameSource = new ArrayList<>();
        for (TreePath path : paths) {
            RemoteNode remote = requireNonNull(versions.get(path));
            if (batches.computeIfAbsent(Map.entry(remote.url(), remote.revision()), key -> new LinkedHashMap<>())
                            .putIfAbsent(remote.source(), path)
                    != null) {
                sameSource.add(path);
            }
        }
        batches.forEach((batch, bySource) -> remotes.of(batch.getKey())
                .fetch(batch.getValue(), bySource.keySet(), source -> {
                    TreePath path = requireNonNull(bySource.get(source));
                    return pipes.decoding(requireNonNull(versions.get(path)), receiver.open(path));
                }));
        if (!sameSource.isEmpty()) {
            deliver(versions, sameSource, receiver);
        }
    }

    /** What fetching a file yields; null if its update-pipe cannot be run here. */
    public @Nullable Content fetched(RemoteNode remote) {
        Hasher hasher = Hasher.plain();
        return tryToWrite(remote, hasher) ? new Content.File(hasher.finish().md5()) : null;
    }

    /** As {@link #write}; false if the update-pipe cannot be run here, and what was written is then no text. */
    public boolean tryToWrite(RemoteNode remote, OutputStream to) {
        if (pipes.lacksKey(remote.entry().metadata().get(Attribute.UPDATE_PIPE))) {
            return false;
        }
        try {
            write(remote, to);
            return true;
        } catch (RepositoryFailure e) {
            throw e;
        } catch (Failure e) {
            monitor.advance(0, 0);
            monitor.debug("pipe", e.getMessage());
            return false;
        }
    }

    /** Writes one node's text, which for a link or device is its description. The stream stays open. */
    public void write(RemoteNode remote, OutputStream to) {
        TreePath path = remote.entry().path();
        if (remote.entry().kind() == Kind.FILE) {
            deliver(Map.of(path, remote), List.of(path), any -> ByteSink.of(to, () -> {}));
        } else {
            Streams.write(to, SpecialText.of(remote.entry().content()));
        }
    }
}
