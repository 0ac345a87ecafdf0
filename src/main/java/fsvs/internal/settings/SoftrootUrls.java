package fsvs.internal.settings;

import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.LocalRepositories;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A repository that lies below the softroot will have another path once that system has booted. So its URL is stored as it
 * will be then, and meanwhile is looked up below the softroot.
 *
 * <p>A softroot may also be a snapshot of the running system, with a snapshot of the repository in it, and commits must
 * not go there. A mark in the spool tells the two apart; the first write on the booted system removes it.
 */
public final class SoftrootUrls {
    private final String softroot;
    private final String mark;

    public SoftrootUrls(CopyLocation place) {
        this.softroot = place.locations().softroot();
        this.mark = place.spool().file("unbooted");
    }

    private String booted(String path) {
        String real = HostPaths.real(path);
        return real.startsWith(softroot + "/") ? real.substring(softroot.length()) : path;
    }

    public UrlSpec asItWillBe(UrlSpec url) {
        return softroot.isEmpty()
                ? url
                : mapped(new UrlList(List.of(url)), this::booted).all().getFirst();
    }

    /** The URLs as they are stored: with the paths that they will have once the system has booted. */
    public UrlList asBooted(UrlList urls) {
        UrlList booted = mapped(urls, this::booted);
        if (!booted.equals(urls)) {
            HostFiles.replace(mark, 0600, new byte[0]);
        }
        return booted;
    }

    UrlList resolved(UrlList stored) {
        return mapped(stored, path -> {
            boolean inside =
                    leadsIntoRepository(softroot, path) && (HostFiles.exists(mark) || !leadsIntoRepository("", path));
            return inside ? softroot + path : path;
        });
    }

    private static boolean leadsIntoRepository(String system, String path) {
        for (String above = path; !above.equals("/"); above = HostPaths.parent(above)) {
            if (HostFiles.exists(system + above + "/db/fs-type")) {
                return true;
            }
        }
        return false;
    }

    private UrlList mapped(UrlList urls, UnaryOperator<String> mapping) {
        if (softroot.isEmpty()) {
            return urls;
        }
        List<UrlSpec> all = new ArrayList<>();
        for (UrlSpec url : urls.all()) {
            String path = url.localPath();
            String other = path == null ? null : mapping.apply(path);
            String address = other == null || other.equals(path) ? url.url() : LocalRepositories.urlOf(other);
            all.add(new UrlSpec(url.number(), url.name(), url.priority(), url.target(), url.readOnly(), address));
        }
        return new UrlList(all);
    }

    public void forgetOnceBooted() {
        if (softroot.isEmpty()) {
            HostFiles.remove(mark);
        }
    }
}
