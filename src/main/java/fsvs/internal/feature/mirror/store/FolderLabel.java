package fsvs.internal.feature.mirror.store;

import fsvs.config.TextFile;
import fsvs.internal.feature.mirror.store.MirrorTarget.Foreign;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.commons.codec.digest.DigestUtils;

/** The lines of the file that says whose mirror a folder holds, and how its pieces are encrypted. */
record FolderLabel(List<String> lines) {
    private static final String FORMAT = "fsvs mirror 1";
    private static final String KEYS = ", keys ";

    static FolderLabel of(LocalHistory source, GatedHistory outlet) {
        String file = outlet.policy().recipient();
        String keys = file.startsWith("/") && HostFiles.exists(file) ? KEYS + digestOfKeys(file) : "";
        String secrets = "secrets " + outlet.policy().text() + keys;
        return new FolderLabel(List.of(FORMAT, "repository " + source.uuid(), secrets));
    }

    /** Comments and the order of the keys make no difference. */
    private static String digestOfKeys(String file) {
        SortedSet<String> keys = new TreeSet<>();
        TextFile.read(file).forEach(line -> keys.add(line.text().replaceFirst("^(ssh-\\S+\\s+\\S+)\\s.*", "$1")));
        return DigestUtils.sha256Hex(String.join("\n", keys)).substring(0, 16);
    }

    boolean isOf(String uuid) {
        return lines.contains("repository " + uuid);
    }

    /** Fails unless the label that was found in a file is this one. */
    void require(List<String> found, String file) {
        String folder = "\"" + HostPaths.parent(file) + "\"";
        if (found.size() != lines.size() || !found.getFirst().equals(FORMAT)) {
            throw new Foreign(
                    "\"" + file
                            + "\" is damaged, or a newer fsvs wrote it.\nIf it is damaged, remove it and add the mirror again.");
        }
        if (!found.get(1).equals(lines.get(1))) {
            throw Foreign.repository(folder);
        }
        String policy = found.getLast().split(KEYS, -1)[0];
        if (!policy.equals(lines.getLast().split(KEYS, -1)[0])) {
            throw new Foreign(folder + " was begun with \"" + policy
                    + "\", and its pieces must all be alike. Name a new folder.");
        }
        // Without the file of keys, as on a rescue system, age writes nothing anyway.
        if (lines.getLast().contains(KEYS) && !found.equals(lines)) {
            throw new Foreign(folder + " was begun with other keys than \"" + policy.split("=", 2)[1]
                    + "\" holds now, and its pieces must all be alike.\nPut the old ones back, or name a new folder.");
        }
    }
}
