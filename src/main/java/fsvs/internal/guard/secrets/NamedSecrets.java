package fsvs.internal.guard.secrets;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.TextFile;
import fsvs.config.UrlSpec;
import fsvs.posix.HostFiles;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What has been decided of single entries: the file {@code Secrets} of the conf folder. It is kept there because the
 * spool may be lost, and the repository may be rolled back or changed by others.
 *
 * <p>A line is {@code release PATH}, {@code release-key PATH}, {@code keep PATH}, {@code purged PATH},
 * {@code readmit PATH}, or {@code fsvs:commit-pipe PATH COMMAND} and the same for the update-pipe.
 */
final class NamedSecrets {
    private static final String FILE = "Secrets";

    private final ConfFolder conf;
    private final SortedSet<TreePath> released = new TreeSet<>();
    private final SortedSet<TreePath> kept = new TreeSet<>();
    private final SortedSet<TreePath> releasedKeys = new TreeSet<>();
    private final SortedSet<TreePath> purged = new TreeSet<>();
    private final SortedSet<TreePath> readmitted = new TreeSet<>();
    private final SortedMap<String, SortedSet<TreePath>> lists = new TreeMap<>(Map.of(
            "release", released, "release-key", releasedKeys, "keep", kept, "purged", purged, "readmit", readmitted));
    private final SortedMap<TreePath, Map<Attribute, Bytes>> pipes = new TreeMap<>();

    NamedSecrets(ConfFolder conf) {
        this.conf = conf;
        for (TextFile.Line line : TextFile.read(conf.file(FILE))) {
            String[] words = line.parseAsMeant(this::words);
            Attribute pipe = Attribute.property(words[0]);
            String typed = words[1].replaceFirst("^([\"'])(\\./.*)\\1$", "$2").replaceFirst("^\\./", "");
            TreePath path = line.parse(text -> TreePath.of(UrlSpec.percentDecoded(typed)));
            if (pipe.isPipe()) {
                setPipe(path, pipe, Bytes.of(UrlSpec.percentDecoded(words[2])));
            } else {
                requireNonNull(lists.get(words[0])).add(path);
            }
        }
    }

    private String[] words(String line) {
        String[] words = line.split("[\\s\\h]+", -1);
        boolean pipe = Attribute.property(words[0]).isPipe();
        if (words.length != (pipe ? 3 : 2) || !(pipe || lists.containsKey(words[0]))) {
            throw new Failure(
                    "Expected \"release PATH\", \"keep PATH\" or \"fsvs:commit-pipe PATH COMMAND\", with %20 for a space.");
        }
        return words;
    }

    /** The entries that are to be sent as they are. */
    SortedSet<TreePath> released() {
        return released;
    }

    /** Those that may hold a private key, because they did when they were named. */
    SortedSet<TreePath> releasedKeys() {
        return releasedKeys;
    }

    /** Secrets whose mode one of our own commands has opened. */
    SortedSet<TreePath> kept() {
        return kept;
    }

    /** Purged entries that the repository does not list, since they or the copy have moved. */
    SortedSet<TreePath> purged() {
        return purged;
    }

    /** Purged directories that were added again as a whole. */
    SortedSet<TreePath> readmitted() {
        return readmitted;
    }

    /** The pipes that were set on an entry, if a commit-pipe is among them. */
    Map<Attribute, Bytes> pipesOf(TreePath path) {
        Map<Attribute, Bytes> set = pipes.getOrDefault(path, Map.of());
        return set.containsKey(Attribute.COMMIT_PIPE) ? set : Map.of();
    }

    /** Null removes it. */
    void setPipe(TreePath path, Attribute pipe, @Nullable Bytes command) {
        if (!path.isRoot()) {
            pipes.computeIfAbsent(path, key -> new TreeMap<>())
                    .compute(pipe, (key, old) -> command == null || command.length() == 0 ? null : command);
        }
    }

    void save() {
        StringBuilder text = new StringBuilder();
        lists.forEach((word, paths) ->
                paths.forEach(path -> text.append(word + " ./" + SecretsDeclaration.escaped(path.bytes()) + "\n")));
        pipes.forEach((path, set) -> set.forEach((pipe, command) -> text.append(pipe.name() + " ./"
                + SecretsDeclaration.escaped(path.bytes()) + " " + SecretsDeclaration.escaped(command) + "\n")));
        if (!text.isEmpty() || HostFiles.exists(conf.file(FILE))) {
            conf.write(FILE, OsText.encode(text.toString()));
        }
    }
}
