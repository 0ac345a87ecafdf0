package fsvs.repository;

import static java.util.Objects.requireNonNull;

import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tags of a URL, in a property of its directory; docs/repository-format.md has the form. */
public final class Tags {
    private static final String VERSION = "1";
    private static final String NO_IDENTITY = "-";
    private static final int ATTEMPTS = 10;

    private final Repository repository;
    private final long head;
    private final List<String> lines;

    /** @param url the identity of the URL that it is for; empty for the one that holds the tag */
    private record Line(String name, long revision, String identity, String url) {
        static @Nullable Line parse(String text) {
            String[] fields = text.strip().split("\\s+", -1);
            boolean valid = fields.length >= 4 && fields[0].equals(VERSION) && fields[2].matches("[0-9]{1,10}");
            return valid
                    ? new Line(fields[1], Long.parseLong(fields[2]), fields[3], fields.length > 4 ? fields[4] : "")
                    : null;
        }

        String text() {
            return String.join(" ", VERSION, name, Long.toString(revision), identity, url)
                    .strip();
        }
    }

    /** Those of the newest revision. */
    public Tags(Repository repository) {
        this.repository = repository;
        this.head = repository.head();
        this.lines = stored(repository, head)
                .toString()
                .lines()
                .filter(line -> !line.isBlank())
                .toList();
    }

    private static Bytes stored(Repository repository, long revision) {
        return repository.treeProperties(revision).getOrDefault(MetadataCodec.TAGS, Bytes.EMPTY);
    }

    /** Whether a revision set or deleted a tag. */
    public static boolean changeIn(Repository repository, long revision) {
        return revision > 0 && !stored(repository, revision).equals(stored(repository, revision - 1));
    }

    private Stream<Line> parsed() {
        return lines.stream().flatMap(line -> Stream.ofNullable(Line.parse(line)));
    }

    private @Nullable Line line(String name, String url) {
        return parsed().filter(line -> line.name().equals(name) && line.url().equals(url))
                .findFirst()
                .orElse(null);
    }

    public List<String> names() {
        return parsed().filter(line -> line.url().isEmpty())
                .map(Line::name)
                .distinct()
                .sorted()
                .toList();
    }

    public boolean has(String name) {
        return line(name, "") != null;
    }

    /** The revision of this URL that one of its tags names; empty if the history no longer has that. */
    public OptionalLong revisionOf(String name) {
        return locate(repository, requireNonNull(line(name, "")));
    }

    /**
     * The revision of a URL that a tag names. For a URL that the tagged copy did not have, that is the one of the time.
     *
     * @param holders the URLs whose tags count, the strongest first
     */
    static long resolve(Repository wanted, String name, List<Repository> holders) {
        for (Repository holder : holders) {
            Tags tags = new Tags(holder);
            Line own = tags.line(name, "");
            if (own != null) {
                Line line = holder.identity().equals(wanted.identity()) ? own : tags.line(name, keyOf(wanted));
                return line == null
                        ? new RevisionQueries(wanted).contemporaryOf(holder, required(holder, own))
                        : required(wanted, line);
            }
        }
        throw new Failure("The given revision argument '" + name + "' is invalid: there is no such tag.\n"
                + "Write a number, HEAD, {2026-05-20 16:27}, {2 hours ago}, or a name from \"fsvs tag --list\".");
    }

    private static long required(Repository repository, Line line) {
        return locate(repository, line)
                .orElseThrow(() -> new Failure("The tag \"" + line.name() + "\" was set on revision " + line.revision()
                        + ", which " + repository.url().shown() + " no longer has."));
    }

    private static OptionalLong locate(Repository repository, Line line) {
        long head = repository.head();
        if (line.revision() <= head) {
            Landmark there = repository.landmark(line.revision());
            if (line.identity().equals(NO_IDENTITY)
                    || List.of(there.commitId(), there.date()).contains(line.identity())
                    || identitiesAt(repository, line.revision()).contains(line.identity())) {
                return OptionalLong.of(line.revision());
            }
        }
        List<Long> found = new ArrayList<>();
        repository.log(TreePath.ROOT, head, 0, 0, false, entry -> {
            if (List.of(entry.commitId(), entry.date()).contains(line.identity())) {
                found.add(entry.revision());
            }
        });
        return found.size() == 1 ? OptionalLong.of(found.getFirst()) : OptionalLong.empty();
    }

    private static String keyOf(Repository repository) {
        return MetadataCodec.escape(repository.identity().replaceFirst(" /?", "/"));
    }

    /**
     * The commit id and the date of the last revision up to one that changed the URL. One that changed no path does not
     * count, since a load takes it out of the URL's log.
     */
    private static List<String> identitiesAt(Repository repository, long revision) {
        long last = revision;
        while (last > 0 && repository.exists(TreePath.ROOT, last)) {
            List<LogEntry> entries = new ArrayList<>();
            repository.log(TreePath.ROOT, last, 0, 1, true, entries::add);
            if (entries.isEmpty()) {
                break;
            }
            LogEntry entry = entries.getFirst();
            last = entry.revision() - 1;
            if (!entry.changes().isEmpty() || !repository.exists(TreePath.ROOT, Math.max(0, last))) {
                return List.of(entry.commitId(), entry.date());
            }
        }
        return List.of();
    }

    private static Line lineFor(String name, Repository repository, long revision, String url) {
        String identity = identitiesAt(repository, revision).stream()
                .filter(text -> text.matches("\\p{Graph}+"))
                .findFirst()
                .orElse(NO_IDENTITY);
        return new Line(name, revision, identity, url);
    }

    /**
     * Commits a new tag.
     *
     * @param revisions of the holder and of the copy's other URLs
     */
    public static Transaction.Committed add(
            Repository holder, String name, Map<Repository, Long> revisions, String message) {
        List<String> added = revisions.entrySet().stream()
                .map(one -> lineFor(
                        name, one.getKey(), one.getValue(), one.getKey().equals(holder) ? "" : keyOf(one.getKey())))
                .sorted(Comparator.comparing(Line::url))
                .map(Line::text)
                .toList();
        return commit(holder, message, tags -> {
            if (tags.has(name)) {
                throw new Failure("The tag \"" + name + "\" exists already. To move it, delete it first.");
            }
            return Stream.concat(tags.without(name), added.stream());
        });
    }

    /** Commits the removal of a tag. */
    public static Transaction.Committed delete(Repository holder, String name, String message) {
        return commit(holder, message, tags -> {
            if (!tags.has(name)) {
                throw new Failure(
                        "There is no tag \"" + name + "\" in " + holder.url().shown() + ".");
            }
            return tags.without(name);
        });
    }

    private Stream<String> without(String name) {
        return lines.stream()
                .filter(text -> Stream.ofNullable(Line.parse(text))
                        .noneMatch(line -> line.name().equals(name)));
    }

    /** The repository refuses the change if the directory has changed since it was read, so no other tag is lost. */
    private static Transaction.Committed commit(
            Repository holder, String message, Function<Tags, Stream<String>> change) {
        for (int attempt = 1; ; attempt++) {
            Tags tags = new Tags(holder);
            String text = change.apply(tags).map(line -> line + "\n").collect(Collectors.joining());
            String id = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
            try (Transaction transaction = holder.begin(tags.head, message, id, /* createBase= */ false)) {
                transaction.treeProperties(
                        Map.of(MetadataCodec.TAGS, text.isEmpty() ? Optional.empty() : Optional.of(Bytes.of(text))));
                return transaction.commit();
            } catch (RepositoryFailure e) {
                if (!e.isRace() || attempt == ATTEMPTS) {
                    throw e;
                }
            }
        }
    }
}
