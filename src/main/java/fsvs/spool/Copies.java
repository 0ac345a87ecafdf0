package fsvs.spool;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The {@code Copy} file: for each destination of a pending copy, where it comes from. */
public record Copies(NavigableMap<TreePath, Source> byDestination) {
    private static final SealedFile FORMAT = new SealedFile("Copy", 1, SealedFile.SYNC_REPOS);

    /** A path in the repository. */
    public record Source(int url, TreePath path, long revision) {}

    public static Copies read(String file) {
        Copies copies = FORMAT.read(file, in -> {
            NavigableMap<TreePath, Source> sources = new TreeMap<>();
            for (int left = in.integer(); left > 0; left--) {
                sources.put(in.path(), new Source(in.integer(), in.path(), in.number()));
            }
            return new Copies(sources);
        });
        return copies == null ? new Copies(new TreeMap<>()) : copies;
    }

    /** Writes the file, or removes it if no copy is pending. */
    public void write(String file) {
        if (byDestination.isEmpty()) {
            HostFiles.remove(file);
        } else {
            FORMAT.write(file, new Encoder().list(byDestination.entrySet(), (out, copy) -> {
                        Source source = copy.getValue();
                        return out.path(copy.getKey())
                                .number(source.url())
                                .path(source.path())
                                .number(source.revision());
                    }));
        }
    }

    /** Where the base of a record lies in the repository: at its own path, unless it is part of a copy. */
    public Source sourceOf(Tracked record) {
        if (!record.isCopy()) {
            return new Source(record.url(), record.path(), record.revision());
        }
        for (TreePath top = record.path(); !top.isRoot(); top = top.parent()) {
            Source source = byDestination.get(top);
            if (source != null) {
                return new Source(
                        source.url(), source.path().resolve(top.relativize(record.path())), record.revision());
            }
        }
        throw new Failure(
                "The source of the copy \"" + record.path().dotted() + "\" is lost.\n" + SealedFile.SYNC_REPOS);
    }
}
