package fsvs.internal.sync.peer.archive;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Whom a package is for.
 *
 * @param everyone whether any other peer of the tree may take it too
 */
public record PackageAddress(List<String> names, boolean everyone) {
    public static PackageAddress of(String... names) {
        return new PackageAddress(List.of(names), /* everyone= */ false);
    }

    public boolean includes(String name) {
        return everyone || names.contains(name);
    }

    /** The names, and a star for everyone. */
    public String text(String separator) {
        return Stream.concat(names.stream(), everyone ? Stream.of("*") : Stream.empty())
                .collect(Collectors.joining(separator));
    }
}
