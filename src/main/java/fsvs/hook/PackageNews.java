package fsvs.hook;

import fsvs.internal.copy.vendor.VendorSpool;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.feature.vendor.VendorState;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackagedSystem;
import fsvs.internal.system.vendor.PackageListing;
import fsvs.posix.HostFiles;
import fsvs.posix.Stat;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a hook knows of the packages: it has them recorded, and says in its message what has changed. */
final class PackageNews {
    private static final SealedFile STATE = new SealedFile("packages", 1, "Remove it.");

    /** Stands for a listing that could not be had, so that no package is said to have come or gone. */
    private static final String UNKNOWN = "?";

    /** What {@code pre-install} leaves for the others. */
    record Install(String caller, String listing) {}

    private final WorkingCopy copy;
    private final VendorSpool spool;
    private List<String> own = List.of();
    private List<String> unhooked = List.of();
    private boolean listed;

    PackageNews(WorkingCopy copy) {
        this.copy = copy;
        this.spool = new VendorSpool(copy.spool());
    }

    private static String stateFile(WorkingCopy copy) {
        return copy.spool().file("packages");
    }

    /** Null unless an install has begun, and its last hook has not run. */
    static @Nullable Install runningInstall(WorkingCopy copy) {
        try {
            return STATE.read(stateFile(copy), in -> new Install(in.text(), in.text()));
        } catch (Failure damagedSoNoPackageList) {
            return null;
        }
    }

    void betweenInstalls() {
        PackageRecorder.record(copy, Optional.empty()).ifPresent(this::noteUnhooked);
    }

    private void noteUnhooked(String listing) {
        listed = true;
        unhooked = spool.logged()
                .map(logged -> PackageListing.changes(logged, listing))
                .orElse(List.of());
    }

    void beforeInstall(HookCaller caller) {
        Optional<String> recorded = PackageRecorder.record(copy, Optional.empty());
        recorded.ifPresent(this::noteUnhooked);
        STATE.write(
                stateFile(copy),
                new Encoder().text(caller.identity()).text(recorded.orElseGet(this::unrecordedListing)));
    }

    void afterInstall(HookCaller caller) {
        Install install = runningInstall(copy);
        Stat begun = HostFiles.stat(stateFile(copy));
        HostFiles.remove(stateFile(copy));
        boolean known = install != null && !install.listing().equals(UNKNOWN);
        // What an install whose last hook never ran has left says nothing of this one's files.
        Optional<Instant> began =
                known && install != null && begun != null && install.caller().equals(caller.identity())
                        ? Optional.of(begun.ctime())
                        : Optional.empty();
        Optional<String> recorded =
                PackageRecorder.record(copy, Optional.of(new VendorState.Install(began, archives(caller))));
        if (!known || install == null) {
            recorded.ifPresent(this::noteUnhooked);
            return;
        }
        String listing = recorded.orElseGet(this::unrecordedListing);
        own = listing.equals(UNKNOWN) ? List.of() : PackageListing.changes(install.listing(), listing);
        recorded.ifPresent(any -> noteUnhooked(install.listing()));
    }

    /** Those that apt has noted for us, and those on the caller's command line. */
    private List<String> archives(HookCaller caller) {
        String note = copy.context().locations().spool() + "/apt-archives";
        List<String> archives = new ArrayList<>(caller.archives());
        archives.addAll(OsText.decode(Objects.requireNonNullElse(HostFiles.read(note), new byte[0]))
                .lines()
                .toList());
        return archives;
    }

    /** A tree that is no system's has no record, and its messages name the packages of the running system. */
    private String unrecordedListing() {
        try {
            Optional<PackagedSystem> ofTree = PackagedSystem.ofTree(copy.root());
            PackagedSystem system =
                    ofTree.orElseGet(() -> PackagedSystem.running(copy.options().environment()));
            List<InstalledPackage> packages = new ArrayList<>();
            system.databases()
                    .forEach(database ->
                            packages.addAll(database.read(any -> true).packages()));
            // A system whose recording has failed, and that seems to have no packages, has a damaged database.
            return ofTree.isPresent() && packages.isEmpty() ? UNKNOWN : PackageListing.textOf(packages);
        } catch (Failure e) {
            copy.monitor().debug("hook", e.getMessage());
            return UNKNOWN;
        }
    }

    /** The paragraphs for the message, each after an empty line. */
    List<String> lines() {
        List<String> lines = new ArrayList<>();
        if (!own.isEmpty()) {
            lines.add("");
            lines.addAll(own);
        }
        if (!unhooked.isEmpty()) {
            lines.addAll(List.of("", PackageListing.UNHOOKED_HEADING));
            lines.addAll(unhooked);
        }
        return lines;
    }

    void noteCommit(Commit.@Nullable Result result) {
        if (listed && (lines().isEmpty() || (result != null && result.committed() != null))) {
            spool.noteAllLogged();
        }
    }
}
