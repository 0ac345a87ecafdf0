package fsvs.internal.copy.remote;

import fsvs.config.UrlSpec;
import fsvs.internal.base.packed.TreePaths;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.svn.encoding.MetadataCodec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a URL says of the bases that it lies over, in a property of its root. docs/repository-format.md has the text.
 *
 * @param joined whether it is the URL of a host that {@code setup --base} made
 * @param bases highest priority first
 * @param lacks the entries of the bases that this tree does not have, with all that lies below them
 * @param settings where this tree has the settings of fsvs, which it takes from no base either
 */
public record Layering(
        boolean joined,
        String name,
        int priority,
        List<Below> bases,
        NavigableSet<TreePath> lacks,
        NavigableSet<TreePath> settings) {
    public static final Layering NONE = new Layering(false, "", 0, List.of(), new TreeSet<>(), new TreeSet<>());

    /**
     * One base.
     *
     * @param target as in {@link UrlSpec}
     * @param revision the one that the tree has taken
     * @param address as {@link RelativeUrls#relative} gives it
     */
    public record Below(String name, int priority, long target, long revision, String address) {}

    public Layering {
        bases = List.copyOf(bases);
        lacks = tops(lacks);
        settings = tops(settings);
    }

    private static NavigableSet<TreePath> tops(NavigableSet<TreePath> paths) {
        return Collections.unmodifiableNavigableSet(TreePaths.outermost(paths.tailSet(TreePath.ROOT, false)));
    }

    /**
     * The layering in a directory's properties. Lines with an unknown first word are from a newer fsvs, and skipped.
     */
    public static Layering of(Map<String, Bytes> properties) {
        boolean joined = false;
        String name = "";
        int priority = 0;
        List<Below> bases = new ArrayList<>();
        NavigableSet<TreePath> lacks = new TreeSet<>();
        NavigableSet<TreePath> settings = new TreeSet<>();
        for (String line :
                MetadataCodec.text(properties, MetadataCodec.LAYERING).lines().toList()) {
            List<String> words = Stream.of(line.replace("\uFEFF", "").strip().split("\\s+"))
                    .map(UrlSpec::percentDecoded)
                    .toList();
            try {
                switch (words.getFirst()) {
                    case "joined" -> joined = true;
                    case "self" -> {
                        priority = Integer.parseInt(words.get(1));
                        name = nameIn(words, 2);
                    }
                    case "base" ->
                        bases.add(new Below(
                                nameIn(words, 5),
                                Integer.parseInt(words.get(3)),
                                Long.parseLong(words.get(4)),
                                revisionIn(words.get(2)),
                                words.get(1)));
                    case "lacks" -> lacks.add(TreePath.of(words.get(1)));
                    case "settings" -> settings.add(TreePath.of(words.get(1)));
                    default -> {}
                }
            } catch (IndexOutOfBoundsException | NumberFormatException | Failure e) {
                throw new Failure(
                        "The property " + MetadataCodec.LAYERING + " has the garbled line \""
                                + OsText.printable(line, "") + "\".\nMend it with \"svn propedit\".",
                        e);
            }
        }
        return new Layering(joined, name, priority, bases, lacks, settings);
    }

    private static String nameIn(List<String> words, int index) {
        return index < words.size() ? words.get(index) : "";
    }

    private static long revisionIn(String word) {
        return Objects.checkIndex(Long.parseLong(word), Long.MAX_VALUE);
    }

    /** The property's value; empty for {@link #NONE}. */
    public String text() {
        List<String> lines = new ArrayList<>(joined ? List.of("joined") : List.of());
        if (!bases.isEmpty()) {
            lines.add("self " + priority + " " + word(name));
        }
        for (Below base : bases) {
            lines.add("base " + word(base.address()) + " " + base.revision() + " " + base.priority() + " "
                    + base.target() + " " + word(base.name()));
        }
        settings.forEach(path -> lines.add("settings " + SecretsDeclaration.escaped(path.bytes())));
        lacks.forEach(path -> lines.add("lacks " + SecretsDeclaration.escaped(path.bytes())));
        return lines.stream().map(line -> line.strip() + "\n").collect(Collectors.joining());
    }

    private static String word(String text) {
        return SecretsDeclaration.escaped(Bytes.of(text));
    }

    public Layering lacking(NavigableSet<TreePath> paths) {
        return new Layering(joined, name, priority, bases, paths, settings);
    }

    /** Whether what the bases have at a path does not show. */
    public boolean hides(TreePath path) {
        return covers(lacks, path) || isSetting(path);
    }

    public boolean isSetting(TreePath path) {
        return covers(settings, path);
    }

    private static boolean covers(NavigableSet<TreePath> tops, TreePath path) {
        TreePath top = tops.floor(path);
        return top != null && top.contains(path);
    }

    /** The tops of all that it {@link #hides}. */
    public Set<TreePath> hidden() {
        Set<TreePath> all = new TreeSet<>(lacks);
        all.addAll(settings);
        return all;
    }

    /** What this layering records of one base of the URL {@code own}; empty if that is not among its bases. */
    public Optional<Below> below(UrlSpec own, UrlSpec base) {
        String address = RelativeUrls.relative(own, base);
        return bases.stream().filter(below -> below.address().equals(address)).findFirst();
    }
}
