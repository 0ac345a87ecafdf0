package fsvs.replica;

import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FatModeGuesser;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.replica.text.Plan9Mode;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;

/** Guesses the modes of entries that were made on FAT, with a {@link FatModeGuesser} over a client's database. */
final class FatModeDefaults {
    private final Database database;
    private final FatModeGuesser modeGuesser;
    private final Map<TreePath, Found> fresh;

    /** @param fresh the entries on FAT that the database lacks, by its names for them */
    FatModeDefaults(Database database, List<ReplicaRow> gone, Map<TreePath, Found> fresh, Monitor monitor) {
        this.database = database;
        this.fresh = fresh;
        this.modeGuesser = new FatModeGuesser(this::recordedMode);
        if (!fresh.isEmpty()) {
            Set<TreePath> traced = findCopies(monitor);
            gone.stream()
                    .filter(row -> !traced.contains(row.path()))
                    .forEach(row -> modeGuesser.vanished(
                            row.path(), row.isDirectory() ? Kind.DIRECTORY : Kind.FILE, row.permissions()));
        }
    }

    private OptionalInt recordedMode(TreePath path) {
        ReplicaRow row = database.rows().get(path);
        return row == null ? OptionalInt.empty() : OptionalInt.of(row.permissions());
    }

    /** Returns the recorded files whose content a new one has. */
    private Set<TreePath> findCopies(Monitor monitor) {
        Map<Md5, List<TreePath>> files = new HashMap<>();
        Set<Long> lengths = new HashSet<>();
        for (ReplicaRow row : database.rows().values()) {
            Md5 md5 = database.digests().of(row);
            if (md5 != null && row.length() > 0) {
                files.computeIfAbsent(md5, key -> new ArrayList<>()).add(row.path());
                lengths.add(row.length());
            }
        }
        Set<Md5> copied = new HashSet<>();
        fresh.forEach((path, found) -> {
            if (!found.isDirectory() && lengths.contains(found.stat().size())) {
                Md5 md5 = database.digests().read(found, ReplicaSide.CLIENT, /* base= */ null, monitor);
                modeGuesser.copied(path, files.getOrDefault(md5, List.of()));
                copied.add(md5);
            }
        });
        Set<TreePath> traced = new HashSet<>();
        copied.forEach(md5 -> traced.addAll(files.getOrDefault(md5, List.of())));
        return traced;
    }

    /** Puts the guessed mode into the row of a new entry on FAT. Any other row stays as it is. */
    ReplicaRow applyTo(ReplicaRow row) {
        Found found = fresh.get(row.path());
        if (found == null
                || !row.mode().equals(Plan9Mode.of(found.kind(), FileSystemLimits.presumedMode(found.kind())))) {
            return row;
        }
        return row.withMode(Plan9Mode.of(found.kind(), modeGuesser.modeOf(row.path(), found.kind())));
    }
}
