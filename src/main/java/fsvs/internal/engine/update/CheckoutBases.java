package fsvs.internal.engine.update;

import fsvs.config.Option;
import fsvs.config.Revision;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.RelativeUrls;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Gives the checkout or export of a host's URL the bases that it lay over, at the revisions that the host had. */
public final class CheckoutBases {
    private CheckoutBases() {}

    /** Adds the bases to a copy that has been given one URL, and returns the revisions of all. */
    public static Map<Integer, Long> add(OpenCopy open, Map<Integer, Long> revisions) {
        UrlSpec given = open.urls().required().getFirst();
        long revision = revisions.getOrDefault(given.number(), 0L);
        Layering layering =
                open.urls().all().size() > 1 ? Layering.NONE : open.remotes().layering(given, revision);
        if (layering.bases().isEmpty()) {
            return revisions;
        }
        // The numbers are those that "setup --base" gives, so that a list of URLs which comes with the tree stays as it
        // is.
        int number = layering.bases().size() + 1;
        String name = layering.name().isEmpty() ? "host" : layering.name();
        List<UrlSpec> urls = new ArrayList<>(
                List.of(checked(new UrlSpec(number, name, layering.priority(), given.target(), false, given.url()))));
        Map<Integer, Long> all = new HashMap<>(Map.of(number, revision));
        for (Layering.Below base : layering.bases()) {
            String url =
                    RelativeUrls.resolve(given.url(), base.address()).orElseThrow(() -> elsewhere(given, layering));
            urls.add(checked(new UrlSpec(--number, base.name(), base.priority(), base.target(), true, url)));
            all.put(number, base.revision());
        }
        open.remotes().close();
        open.useUrls(new UrlList(urls));
        for (UrlSpec url : urls) {
            open.remotes().of(url).resolve(new Revision.Numbered(all.getOrDefault(url.number(), 0L)));
        }
        return all;
    }

    /** What comes from a repository goes into the conf area only if a person could have typed it. */
    private static UrlSpec checked(UrlSpec url) {
        UrlSpec typed = UrlSpec.parse("name:" + url.name() + "," + url.url());
        if (!typed.name().equals(url.name()) || !typed.url().equals(url.url())) {
            throw new Failure("The property fsvs:layering has the invalid name \"" + OsText.printable(url.name(), "")
                    + "\".\nMend it with \"svn propedit\".");
        }
        return url;
    }

    private static Failure elsewhere(UrlSpec given, Layering layering) {
        StringBuilder urls =
                new StringBuilder("name:" + layering.name() + ",prio:" + layering.priority() + "," + given.shown());
        for (Layering.Below base : layering.bases()) {
            urls.append("\n  name:" + base.name() + ",prio:" + base.priority() + ",target:" + base.revision()
                    + ",readonly:1,"
                    + RelativeUrls.resolve(given.shown(), base.address()).orElse(base.address()));
        }
        return new Failure(given.shown()
                + " lies over a base on another server, to which no login is sent unasked. Check out all of:\n  "
                + OsText.printable(urls.toString(), "\n"));
    }

    /** Sets the options that such a copy needs, unless they have come with the tree. */
    public static void configure(LockedCopy edit, Map<Integer, Long> revisions) {
        UrlSpec host = edit.view().urls().all().getFirst();
        edit.setOption(Option.COMMIT_TO, host.name());
        if (edit.view()
                .remotes()
                .layering(host, revisions.getOrDefault(host.number(), 0L))
                .joined()) {
            edit.setOption(Option.JOINED, "yes");
        }
    }
}
