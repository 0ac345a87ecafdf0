package fsvs.internal.feature.gitimport;

import fsvs.config.TextFile;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What etckeeper's {@code .etckeeper} says of a tree. That file is a shell script, of which only the four commands that
 * etckeeper writes are read; nothing is run or expanded.
 *
 * @param directories those that git cannot hold, since they are empty
 * @param unread the lines that are none of those commands
 */
record EtckeeperMetadata(Map<TreePath, Rights> rights, Set<TreePath> directories, List<String> unread) {
    static final TreePath FILE = TreePath.of(".etckeeper");
    static final EtckeeperMetadata NONE = new EtckeeperMetadata(Map.of(), Set.of(), List.of());

    private static final Pattern MODE = Pattern.compile("0*[0-7]{1,4}");

    /** An owner or group is a name or a number; empty for those of whoever ran etckeeper. */
    record Rights(OptionalInt mode, String owner, String group) {
        static final Rights UNKNOWN = new Rights(OptionalInt.empty(), "", "");
    }

    static EtckeeperMetadata parse(byte[] text) {
        EtckeeperMetadata all = new EtckeeperMetadata(new HashMap<>(), new HashSet<>(), new ArrayList<>());
        for (String line : decoded(text).split("\n", -1)) {
            if (!line.isBlank() && !line.stripLeading().startsWith("#") && !all.take(words(line))) {
                all.unread.add(line);
            }
        }
        return all;
    }

    /** A name may hold a carriage return, so that ends a line only in a file that an editor has converted. */
    private static String decoded(byte[] text) {
        String raw = OsText.decode(text);
        try {
            return raw.startsWith("#") && raw.contains("\n") && !raw.contains("\0")
                    ? raw
                    : TextFile.decode(FILE.toString(), text);
        } catch (Failure notText) {
            return raw;
        }
    }

    private boolean take(List<String> all) {
        List<String> words = !all.isEmpty() && all.getFirst().equals("maybe") ? all.subList(1, all.size()) : all;
        TreePath path = words.size() == 3 ? pathOf(words.get(2)) : null;
        if (path == null) {
            return false;
        }
        String value = words.get(1);
        Rights old = rights.getOrDefault(path, Rights.UNKNOWN);
        if (words.getFirst().equals("mkdir") && value.equals("-p")) {
            directories.add(path);
        } else if (words.getFirst().equals("chmod") && MODE.matcher(value).matches()) {
            rights.put(path, new Rights(OptionalInt.of(Integer.parseInt(value, 8)), old.owner, old.group));
        } else if (words.getFirst().equals("chown") && isAccount(value)) {
            rights.put(path, new Rights(old.mode, value, old.group));
        } else if (words.getFirst().equals("chgrp") && isAccount(value)) {
            rights.put(path, new Rights(old.mode, old.owner, value));
        } else {
            return false;
        }
        return true;
    }

    private static boolean isAccount(String word) {
        return !word.isEmpty() && !word.startsWith("-") && word.indexOf(':') < 0;
    }

    /** Null for a path that is not in the tree. */
    private static @Nullable TreePath pathOf(String word) {
        try {
            return word.equals(".")
                    ? TreePath.ROOT
                    : word.isEmpty() ? null : TreePath.of(word.startsWith("./") ? word.substring(2) : word);
        } catch (Failure outside) {
            return null;
        }
    }

    /** The words of a line without their quotes; none if a shell would do more with it than that. */
    private static List<String> words(String line) {
        List<String> words = new ArrayList<>();
        StringBuilder word = null;
        int at = 0;
        while (at < line.length()) {
            char c = line.charAt(at++);
            if (c == ' ' || c == '\t' || c == '\r') {
                Optional.ofNullable(word).ifPresent(ended -> words.add(ended.toString()));
                word = null;
                continue;
            }
            word = word == null ? new StringBuilder() : word;
            if (c == '\'' || c == '"') {
                int end = line.indexOf(c, at);
                if (end < 0
                        || (c == '"'
                                && line.substring(at, end).chars().anyMatch(inner -> "$`\\".indexOf(inner) >= 0))) {
                    return List.of();
                }
                word.append(line, at, end);
                at = end + 1;
            } else if (c == '\\' && at < line.length()) {
                word.append(line.charAt(at++));
            } else if ("$`;&|<>()*?[\\".indexOf(c) >= 0) {
                return List.of();
            } else {
                word.append(c);
            }
        }
        Optional.ofNullable(word).ifPresent(ended -> words.add(ended.toString()));
        return words;
    }

    /** Whether it names the mode of every file that etckeeper saw. Its early versions left out the usual ones. */
    boolean namesUsualModes() {
        return rights.values().stream().anyMatch(stated -> stated.mode().equals(OptionalInt.of(0644)));
    }

    /** The paths of which another says something else. */
    Set<TreePath> differingFrom(EtckeeperMetadata other) {
        Set<TreePath> paths = new HashSet<>();
        for (List<EtckeeperMetadata> pair : List.of(List.of(this, other), List.of(other, this))) {
            pair.getFirst().rights.forEach((path, stated) -> {
                if (!stated.equals(pair.getLast().rights.get(path))) {
                    paths.add(path);
                }
            });
            pair.getFirst().directories.stream()
                    .filter(path -> !pair.getLast().directories.contains(path))
                    .forEach(paths::add);
        }
        return paths;
    }
}
