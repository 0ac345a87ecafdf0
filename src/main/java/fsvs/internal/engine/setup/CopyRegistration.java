package fsvs.internal.engine.setup;

import fsvs.config.GroupPattern;
import fsvs.config.Templates;
import fsvs.config.TextFile;
import fsvs.config.UrlList;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Stores what makes a tree a working copy: its URLs, and at first its patterns and its policy for secrets. */
public final class CopyRegistration {
    private CopyRegistration() {}

    /** Makes the tree a working copy of a URL, with the default patterns and, unless that is null, a policy. */
    public static void register(OpenCopy copy, UrlList urls, @Nullable SecretsPolicy policy) {
        // A URL that leads nowhere must not be stored.
        copy.visit(urls.all().getFirst()).head();
        try (LockedCopy edit = copy.lock("setup")) {
            if (policy != null) {
                // Before the URL is stored, so that no interruption leaves a copy that would send everything.
                edit.configure(policy);
            }
            if (!HostFiles.exists(copy.place().conf().file("Ign"))) {
                edit.savePatterns(defaultPatterns(copy));
            }
            saveUrls(copy, edit, urls);
            edit.restartLandmarks(Ledger.empty().header(), Map.of());
        }
    }

    /** The common set, the one for a whole system if the tree is one, and the one for /etc wherever that lies in it. */
    private static List<GroupPattern> defaultPatterns(OpenCopy copy) {
        boolean system = Stream.of("etc", "usr", "var")
                .allMatch(name ->
                        HostFiles.isDirectory(HostPaths.join(copy.place().root(), name)));
        List<String> texts = new ArrayList<>(template("common"));
        if (system) {
            texts.addAll(template("root"));
            template("etc").forEach(text -> texts.add("./etc" + text.substring(1)));
        } else if (HostPaths.name(copy.place().root()).equals("etc")
                || HostFiles.exists(HostPaths.join(copy.place().root(), "passwd"))) {
            texts.addAll(template("etc"));
        }
        TreePath credentials = HostPaths.within(
                copy.place().root(), HostPaths.join(copy.place().locations().conf(), "svn/auth"));
        if (credentials != null) {
            texts.add(GroupPattern.quote(credentials.dotted()) + "/*/*");
        }
        return texts.stream()
                .distinct()
                .map(text -> GroupPattern.parse(text, copy.place().root()))
                .toList();
    }

    private static List<String> template(String name) {
        return TextFile.lines(name, OsText.encode(Templates.text("ignore/" + name, Map.of()))).stream()
                .map(TextFile.Line::text)
                .toList();
    }

    /** Stores the URLs, and forgets what the spool knows of others. */
    public static void saveUrls(OpenCopy copy, LockedCopy edit, UrlList list) {
        boolean fresh = !copy.place().conf().exists();
        if (fresh && !copy.place().spool().isLegacy()) {
            // Records without a conf folder are those of an earlier working copy at this path.
            edit.storeEmptyRecords();
            edit.forgetMounts();
        }
        if (!fresh && !readableUrls(copy).all().isEmpty()) {
            // What the policy was meant for must be on record before that changes.
            edit.adoptListOfSecrets();
            edit.secrets().save();
        }
        if (!fresh && !leadsToTheSame(readableUrls(copy), list)) {
            edit.forgetEmptyRevisions();
        }
        edit.saveUrls(list);
    }

    private static boolean leadsToTheSame(UrlList before, UrlList after) {
        return !before.all().isEmpty()
                && before.all().stream()
                        .allMatch(old -> after.all().stream()
                                .anyMatch(url -> url.number() == old.number()
                                        && url.url().equals(old.url())));
    }

    /** The stored URLs; none if the list is damaged, since storing another is the way to mend it. */
    public static UrlList readableUrls(OpenCopy copy) {
        try {
            return copy.urls().list();
        } catch (Failure damaged) {
            return UrlList.EMPTY;
        }
    }
}
