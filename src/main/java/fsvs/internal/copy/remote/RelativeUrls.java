package fsvs.internal.copy.remote;

import fsvs.config.UrlSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How one URL names another, so that the name holds by whatever protocol, and at whatever place, the repository is reached. */
public final class RelativeUrls {
    private RelativeUrls() {}

    /** Protocol and server, then the names. */
    private static List<String> parts(String url) {
        int path = url.indexOf('/', url.indexOf("://") + 3);
        List<String> parts = new ArrayList<>(List.of(path < 0 ? url : url.substring(0, path)));
        Stream.of(url.substring(parts.getFirst().length()).split("/"))
                .filter(name -> !name.isEmpty())
                .forEach(parts::add);
        return parts;
    }

    /** As {@code ../../base} on the same server, and else the whole URL without its password. */
    public static String relative(UrlSpec from, UrlSpec to) {
        List<String> source = parts(from.shown());
        List<String> destination = parts(to.shown());
        int shared = 0;
        while (shared < Math.min(source.size(), destination.size())
                && source.get(shared).equals(destination.get(shared))) {
            shared++;
        }
        return shared == 0
                ? to.shown()
                : "../".repeat(source.size() - shared)
                        + String.join("/", destination.subList(shared, destination.size()));
    }

    /**
     * The URL that an address from a repository stands for. Empty for another server: whoever can write one URL must not be
     * able to have our password sent elsewhere.
     */
    public static Optional<String> resolve(String from, String address) {
        if (UrlSpec.looksLikeUrl(address)) {
            return Optional.empty();
        }
        List<String> parts = parts(from);
        for (String name : address.split("/", -1)) {
            if (name.equals("..") && parts.size() == 1) {
                return Optional.empty();
            } else if (name.equals("..")) {
                parts.removeLast();
            } else if (!name.isEmpty()) {
                parts.add(name);
            }
        }
        return Optional.of(String.join("/", parts));
    }

    /** Whether one URL is the other or lies in it. */
    public static boolean overlap(UrlSpec one, UrlSpec other) {
        return (one.shown() + "/").startsWith(other.shown() + "/")
                || (other.shown() + "/").startsWith(one.shown() + "/");
    }
}
