package fsvs.internal.settings;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The URLs of one tree, highest priority first, and what follows from them. */
public record CopyUrls(CopyLocation place, UrlList list) {
    /** The URLs in the conf folder. */
    public static CopyUrls stored(CopyLocation place) {
        return new CopyUrls(place, new SoftrootUrls(place).resolved(place.conf().urls()));
    }

    public List<UrlSpec> all() {
        return list.all();
    }

    /** All the URLs; it fails if there is none. */
    public List<UrlSpec> required() {
        if (all().isEmpty()) {
            throw new Failure("No URLs have been defined for " + place.root() + "; add one with \"fsvs urls URL\".");
        }
        return all();
    }

    public @Nullable UrlSpec numbered(int number) {
        return list.numbered(number);
    }

    /** Each URL with its revision, which is 0 for one that has none. */
    public Map<UrlSpec, Long> at(Map<Integer, Long> revisions) {
        Map<UrlSpec, Long> byUrl = new LinkedHashMap<>();
        all().forEach(url -> byUrl.put(url, revisions.getOrDefault(url.number(), 0L)));
        return byUrl;
    }

    /** Where commits go, or would if one URL were chosen; null if there is none. */
    public @Nullable UrlSpec target() {
        String name = place.options().text(Option.COMMIT_TO);
        UrlSpec writable = null;
        for (UrlSpec url : all()) {
            if (!name.isEmpty() && url.name().equals(name)) {
                return url;
            }
            writable = writable == null && !url.readOnly() ? url : writable;
        }
        return writable;
    }

    /** The read-only URLs of lower priority than a writable one, which are what it overrides. */
    public List<UrlSpec> basesOf(UrlSpec top) {
        return top.readOnly() || all().size() == 1
                ? List.of()
                : all().stream()
                        .dropWhile(url -> url.number() != top.number())
                        .filter(UrlSpec::readOnly)
                        .toList();
    }

    /** Whether the URL of an internal number is among the {@link #basesOf} any other. */
    public boolean isBase(int number) {
        boolean belowWritable = false;
        for (UrlSpec url : all()) {
            if (url.number() == number) {
                return belowWritable && url.readOnly();
            }
            belowWritable |= !url.readOnly();
        }
        return false;
    }

    /** Where the tree holds the settings of fsvs itself. They are one host's, and come from no base. */
    public NavigableSet<TreePath> settings() {
        NavigableSet<TreePath> paths = new TreeSet<>();
        String subversion = place.options().text(Option.CONFIG_DIR);
        for (String folder :
                List.of(place.locations().conf(), subversion.isEmpty() ? place.root() : HostPaths.real(subversion))) {
            TreePath inside = HostPaths.within(place.root(), folder);
            if (inside != null && !inside.isRoot()) {
                paths.add(inside);
            }
        }
        return paths;
    }

    /** Whether commits go to one of the repositories that {@code setup} creates. */
    public boolean isPrivate() {
        UrlSpec url = target();
        String path = url == null ? null : url.localPath();
        TreePath inside =
                path == null ? null : HostPaths.within(place.locations().repositories(), HostPaths.real(path));
        return inside != null
                && !inside.isRoot()
                && Md5.parse(inside.names().getFirst().toString()) != null;
    }

    /** What is never versioned: the spool, local repositories, and the list of pending copies. */
    public Set<TreePath> excluded() {
        String repositories = place.locations().repositories();
        List<String> folders = new ArrayList<>(List.of(
                place.locations().spool(),
                repositories,
                place.copiesFile(),
                place.conf().file("Copy.fsvs-c")));
        for (UrlSpec url : all()) {
            String local = url.localPath();
            for (String above = local == null ? "/" : HostPaths.real(local);
                    !above.equals("/");
                    above = HostPaths.parent(above)) {
                if (HostFiles.exists(above + "/db/fs-type")) {
                    folders.add(above);
                }
            }
        }
        Set<TreePath> paths = new HashSet<>();
        for (String folder : folders) {
            TreePath inside = HostPaths.within(place.root(), folder);
            if (inside != null && inside.isRoot() && !folder.equals(repositories)) {
                throw new Failure("\"" + place.root() + "\" is the spool or a repository, which cannot be versioned.");
            } else if (inside != null && !inside.isRoot()) {
                paths.add(inside);
            }
        }
        return paths;
    }
}
