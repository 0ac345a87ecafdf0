package fsvs.internal.guard.secrets;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.repository.Repository;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a repository says of a tree's secrets, in two properties of its root.
 *
 * @param leftOut the entries that it lacks, or has only an older version of
 */
public record SecretsDeclaration(SecretsPolicy policy, SortedSet<TreePath> leftOut) {
    public static final SecretsDeclaration NONE =
            new SecretsDeclaration(SecretsPolicy.NONE, Collections.emptySortedSet());

    /** That of the newest revision, which is where the next commit goes. */
    public static SecretsDeclaration of(Repository repository) {
        return of(repository, repository.head());
    }

    public static SecretsDeclaration of(Repository repository, long revision) {
        Map<String, Bytes> properties = revision == 0 ? Map.of() : repository.treeProperties(revision);
        String policy = MetadataCodec.text(properties, MetadataCodec.POLICY).strip();
        return new SecretsDeclaration(SecretsPolicy.stored(policy), leftOutIn(properties));
    }

    /** What the root of a tree with these properties says is left out. */
    public static SortedSet<TreePath> leftOutIn(Map<String, Bytes> properties) {
        NavigableSet<TreePath> leftOut = new TreeSet<>();
        for (String line :
                MetadataCodec.text(properties, MetadataCodec.LEFT_OUT).lines().toList()) {
            pathIn(line).ifPresent(leftOut::add);
        }
        return leftOut;
    }

    private static Optional<TreePath> pathIn(String line) {
        try {
            return line.isEmpty() ? Optional.empty() : Optional.of(TreePath.of(UrlSpec.percentDecoded(line)));
        } catch (Failure garbled) {
            return Optional.empty();
        }
    }

    /** The properties to set; an empty optional removes one. */
    public Map<String, Optional<Bytes>> changesSince(SecretsDeclaration before) {
        Map<String, Optional<Bytes>> changes = new TreeMap<>();
        if (!policy.text().equals(before.policy.text())) {
            changes.put(MetadataCodec.POLICY, value(policy.text()));
        }
        if (!leftOut.equals(before.leftOut)) {
            Stream<String> lines = leftOut.stream().map(path -> escaped(path.bytes()) + "\n");
            changes.put(MetadataCodec.LEFT_OUT, value(lines.collect(Collectors.joining())));
        }
        return changes;
    }

    private static Optional<Bytes> value(String text) {
        return text.isEmpty() ? Optional.empty() : Optional.of(Bytes.of(text));
    }

    /** One word of printable ASCII, with {@code %XX} for every other byte. */
    public static String escaped(Bytes bytes) {
        StringBuilder text = new StringBuilder();
        for (byte b : bytes.toArray()) {
            text.append(
                    b > ' ' && b < 0x7f && b != '%'
                            ? Character.toString(b)
                            : "%" + HexFormat.of().toHexDigits(b));
        }
        return text.toString();
    }
}
