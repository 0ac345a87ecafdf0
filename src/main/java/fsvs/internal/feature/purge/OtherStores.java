package fsvs.internal.feature.purge;

import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.repository.SpecialText;
import fsvs.scan.Scope;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.workingcopy.SavedVersions;
import fsvs.workingcopy.WorkingCopy;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The places on this machine that can hold a copy's texts beside its repository. */
final class OtherStores {
    private OtherStores() {}

    /** The folders of the other private repositories, such as that of a trial recovery or of a tree around this one. */
    static List<String> repositoriesBeside(WorkingCopy copy, String own) {
        String parent = copy.context().locations().repositories();
        return HostFiles.list(parent).stream()
                .map(name -> HostPaths.join(parent, name))
                .filter(folder -> HostFiles.exists(folder + "/db/current"))
                .map(HostPaths::real)
                .filter(folder -> !folder.equals(own))
                .toList();
    }

    /** The saved versions that pass a test. */
    static List<SavedVersions.Version> saved(WorkingCopy copy, Predicate<Found> test) {
        List<SavedVersions.Version> versions = new ArrayList<>();
        for (SavedVersions.Version version : SavedVersions.list(copy, Scope.EVERYTHING, null)) {
            try (Disk save = new Disk(copy.spool().file("saved/" + version.id()), Fidelity.FULL)) {
                Found found = save.find(version.path());
                if (found != null && test.test(found)) {
                    versions.add(version);
                }
            }
        }
        return versions;
    }

    /** Writes a saved version's text as the repository would have it. */
    static void copyText(Found saved, OutputStream to) {
        if (saved.kind() == Kind.FILE) {
            Streams.copy(saved.input(), to);
        } else {
            Streams.write(to, SpecialText.of(saved.content()));
        }
    }
}
