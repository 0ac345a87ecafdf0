package fsvs.internal.feature.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Overlay;
import fsvs.repository.Repository;
import fsvs.repository.Tags;
import fsvs.repository.Transaction;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.WorkingCopy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Names revisions. A tag is kept in the URL that commits go to, and tells the revision of every URL of the copy. */
public final class Tagging {
    private Tagging() {}

    /** @param revision empty if the history no longer has it */
    public record Tag(String name, UrlSpec url, OptionalLong revision, String date) {}

    /**
     * @param revision null for the one that the copy last committed or was updated to
     * @param url null for the one that commits go to
     * @param comment follows the first line of the message; empty for none
     */
    public record Request(
            String name,
            @Nullable Revision revision,
            @Nullable UrlSpec url,
            String comment) {}

    /** @param revision that was tagged, in the URL that holds the tag */
    public record Result(long revision, Transaction.Committed committed) {}

    public static Result add(Authorship by, Request request) {
        WorkingCopy copy = by.copy();
        String name = request.name();
        if (!(Revision.parseOrNull(name) instanceof Revision.Tagged)) {
            throw new Failure(
                    "\"" + name + "\" cannot be a tag. A name has up to 200 letters, digits and _ . + / -, starts"
                            + " with none of the last four, and is neither HEAD nor a revision's number.");
        }
        Connections remotes = copy.open().remotes();
        UrlSpec url = writable(request.url() == null ? Commit.destination(copy) : request.url());
        if (holderOf(copy, name) != null) {
            throw new Failure("The tag \"" + name + "\" exists already. To move it, delete it first.");
        }
        Map<Integer, Long> numbers =
                request.revision() == null ? copy.open().view().revisions() : remotes.resolve(request.revision());
        long number = numbers.getOrDefault(url.number(), 0L);
        if (number == 0 || !remotes.of(url).exists(TreePath.ROOT, number)) {
            throw request.revision() == null
                    ? new Failure("Nothing has been committed to " + url.shown() + " yet.")
                    : Overlay.missing(url, number);
        }
        Map<Repository, Long> revisions = new LinkedHashMap<>();
        numbers.forEach((one, revision) -> revisions.put(remotes.of(one), revision));
        String message = message(by, "Tag revision " + number + " as " + name, request.comment());
        return new Result(number, Tags.add(remotes.of(url), name, revisions, message));
    }

    /** Deletes the tag that a request names. */
    public static Transaction.Committed delete(Authorship by, Request request) {
        UrlSpec url = request.url() == null ? holderOf(by.copy(), request.name()) : request.url();
        if (url == null) {
            throw new Failure("There is no tag \"" + request.name() + "\".");
        }
        return Tags.delete(
                by.copy().open().remotes().of(writable(url)),
                request.name(),
                message(by, "Delete the tag " + request.name(), request.comment()));
    }

    private static String message(Authorship by, String subject, String comment) {
        return by.signed(comment.isBlank() ? subject : subject + "\n\n" + comment);
    }

    private static UrlSpec writable(UrlSpec url) {
        if (url.readOnly()) {
            throw new Failure("Cannot change the tags of \"" + url.shown() + "\", because it is marked read-only.");
        }
        return url;
    }

    /** The URL of highest priority that has a tag; null if none does. */
    public static @Nullable UrlSpec holderOf(WorkingCopy copy, String name) {
        return copy.urls().all().stream()
                .filter(url -> new Tags(copy.open().remotes().of(url)).has(name))
                .findFirst()
                .orElse(null);
    }

    /** All tags, sorted by name. */
    public static List<Tag> list(UrlHistories histories) {
        SortedMap<String, Tag> all = new TreeMap<>();
        for (UrlSpec url : histories.urls()) {
            Repository repository = histories.of(url).repository();
            Tags tags = new Tags(repository);
            for (String name : tags.names()) {
                OptionalLong revision = tags.revisionOf(name);
                String date = revision.isEmpty()
                        ? ""
                        : repository.landmark(revision.getAsLong()).date();
                all.putIfAbsent(name, new Tag(name, url, revision, date));
            }
        }
        return List.copyOf(all.values());
    }
}
