package fsvs.internal.feature.mirror;

import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Encoder;
import fsvs.spool.Lock;
import fsvs.spool.SealedFile;
import fsvs.tree.Failure;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The list of a working copy's mirrors. It is no part of the conf area, which goes back in time with /etc and is copied
 * to other machines: an old one must neither end a mirror nor revive one. It is stored twice, beside the private repository
 * and in the spool, and the later of the two counts. So either may be lost, or come back from a backup.
 */
final class MirrorRegistry {
    private static final SealedFile FORMAT = new SealedFile("mirrors", 1, "Remove it, and add the mirrors again.");
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    private final CopyLocation place;
    private final String beside;
    private final String spooled;

    private record Version(long serial, List<Mirror> mirrors) {}

    MirrorRegistry(CopyLocation place) {
        this.place = place;
        this.beside = place.locations().repositoryOf(place.root()) + ".mirrors";
        this.spooled = place.spool().file("mirrors");
    }

    List<Mirror> all() {
        return latest().mirrors();
    }

    Mirror named(String name) {
        return all().stream()
                .filter(mirror -> mirror.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new Failure("\"" + place.root() + "\" has no mirror named \"" + name
                        + "\"; \"fsvs mirror list\" lists them."));
    }

    private Version latest() {
        List<Version> versions = new ArrayList<>();
        Failure damage = null;
        for (String file : List.of(beside, spooled)) {
            try {
                Version version = HostFiles.exists(file)
                        ? FORMAT.read(file, in -> new Version(in.number(), in.list(Mirror::decode)))
                        : null;
                Optional.ofNullable(version).ifPresent(versions::add);
            } catch (Failure e) {
                damage = e;
            }
        }
        if (versions.isEmpty() && damage != null) {
            throw damage;
        }
        return versions.stream().max(Comparator.comparingLong(Version::serial)).orElse(new Version(0, List.of()));
    }

    void change(Consumer<List<Mirror>> change) {
        try (Lock _ = lock("mirrors", PATIENCE)) {
            Version before = latest();
            List<Mirror> mirrors = new ArrayList<>(before.mirrors());
            change.accept(mirrors);
            // By the clock too, so that a list that began anew is not outdone by an old one that comes back.
            Encoder encoded = new Encoder()
                    .number(Math.max(before.serial() + 1, Instant.now().toEpochMilli()))
                    .list(mirrors, Mirror::encode);
            HostFiles.makeDirectories(HostPaths.parent(beside), 0700, 0755);
            FORMAT.write(beside, encoded);
            FORMAT.write(spooled, encoded);
        }
    }

    /** Stores a mirror's progress, unless it was removed meanwhile. */
    void note(Mirror mirror) {
        change(mirrors -> mirrors.replaceAll(
                old -> old.name().equals(mirror.name()) && old.target().equals(mirror.target()) ? mirror : old));
    }

    /** A lock of this working copy that does not keep a commit waiting. */
    Lock lock(String name, Duration patience) {
        return Lock.take(
                HostPaths.parent(place.spool().lockFile()) + "/" + name + ".lock", "mirror", patience, place.monitor());
    }
}
