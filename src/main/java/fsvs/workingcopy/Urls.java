package fsvs.workingcopy;

import fsvs.config.TextFile;
import fsvs.config.UrlList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.tree.Failure;
import java.util.List;

/** Changes the URL list of a tree, which makes it a working copy if it was none. */
public final class Urls {
    private Urls() {}

    /** Adds URLs, or changes those that the texts name. */
    public static void add(WorkingCopy copy, List<String> texts) {
        UrlList list = copy.urls();
        for (String text : texts) {
            list = list.with(text);
        }
        save(copy, list);
    }

    /** Replaces the list, and returns how many URLs it has. */
    public static int load(WorkingCopy copy, List<TextFile.Line> lines) {
        UrlList list = UrlList.ofTyped(lines, copy.monitor());
        save(copy, list.numberedLike(readable(copy)));
        return list.all().size();
    }

    /** Loading is also the way to mend a damaged list. */
    private static UrlList readable(WorkingCopy copy) {
        try {
            return copy.urls();
        } catch (Failure damaged) {
            return UrlList.EMPTY;
        }
    }

    private static boolean leadsToTheSame(UrlList before, UrlList after) {
        return !before.all().isEmpty()
                && before.all().stream()
                        .allMatch(old -> after.all().stream()
                                .anyMatch(url -> url.number() == old.number()
                                        && url.url().equals(old.url())));
    }

    private static void save(WorkingCopy copy, UrlList list) {
        try (LockedCopy edit = copy.open().lock("urls")) {
            save(copy, edit, list);
        }
    }

    static void save(WorkingCopy copy, LockedCopy edit, UrlList list) {
        boolean fresh = !copy.conf().exists();
        if (fresh && !copy.spool().isLegacy()) {
            // Records without a conf folder are those of an earlier working copy at this path.
            edit.storeEmptyRecords();
            edit.forgetMounts();
        }
        if (!fresh && !readable(copy).all().isEmpty()) {
            // What the policy was meant for must be on record before that changes.
            edit.adoptListOfSecrets();
            edit.secrets().save();
        }
        if (!fresh && !leadsToTheSame(readable(copy), list)) {
            edit.forgetEmptyRevisions();
        }
        edit.saveUrls(list);
    }
}
