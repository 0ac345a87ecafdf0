package fsvs.peer.archive;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Whom a package is for.
 *
 * @param everyone whether any other peer of the tree may take it too
 */
public record Address(List<String> names, boolean everyone) {
    public static Address of(String... names) {
        return new Address(List.of(names), /* everyone= */ false);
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
