package fsvs.workingcopy;

import fsvs.config.TextFile;
import fsvs.config.UrlList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.engine.setup.CopyRegistration;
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
        save(copy, list.numberedLike(CopyRegistration.readableUrls(copy.open())));
        return list.all().size();
    }

    private static void save(WorkingCopy copy, UrlList list) {
        try (LockedCopy edit = copy.open().lock("urls")) {
            CopyRegistration.saveUrls(copy.open(), edit, list);
        }
    }
}
