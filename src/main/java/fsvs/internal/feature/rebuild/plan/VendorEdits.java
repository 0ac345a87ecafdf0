package fsvs.internal.feature.rebuild.plan;

import static java.util.Objects.requireNonNull;

import fsvs.content.Merge;
import fsvs.internal.feature.vendor.ConfigMerge;
import fsvs.internal.system.packages.FileOrigin;
import fsvs.internal.system.packages.FilePermissions;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.ShippedFile;
import fsvs.internal.system.packages.VendorDigest;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.internal.system.vendor.VendorText;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides on the files that a package has brought to the old system or ships on the new one. */
final class VendorEdits {
    private final LostSystem lost;
    private final FreshSystem fresh;
    private final boolean sameRelease;
    private final Set<String> installed;
    private final Set<String> absent;

    VendorEdits(LostSystem lost, FreshSystem fresh, boolean sameRelease) {
        this.lost = lost;
        this.fresh = fresh;
        this.sameRelease = sameRelease;
        this.installed = fresh.packages().stream()
                .map(one -> one.id() + " " + one.version())
                .collect(Collectors.toSet());
        Set<String> names = fresh.packages().stream()
                .filter(one -> !one.isRemoved())
                .map(InstalledPackage::name)
                .collect(Collectors.toSet());
        this.absent = Objects.requireNonNullElse(lost.record(), PackageRecord.EMPTY).packages().stream()
                .filter(one -> !one.isRemoved() && !names.contains(one.name()))
                .flatMap(one -> Stream.of(one.id(), one.name()))
                .collect(Collectors.toSet());
    }

    /** Whether the package of a file is not installed yet. Of a file that a script made, it may be any. */
    boolean isStillToCome(VendorFile file) {
        return file.packageId().isEmpty() ? !absent.isEmpty() : absent.contains(file.packageId());
    }

    /** Whether the new system has the very package that brought a file, so that any difference is the administrator's. */
    private boolean hasSamePackage(VendorFile file) {
        return requireNonNull(lost.record())
                .packageOf(file)
                .map(one -> installed.contains(one.id() + " " + one.version()))
                .orElse(sameRelease);
    }

    /** Whether the administrator has changed the text of a recorded file, or put something else in its place. */
    boolean isEdited(Entry old, VendorFile file) {
        if (file.current() == null) {
            return false;
        }
        return Stream.of(file.current(), file.base()).noneMatch(text -> text != null && hasDigest(old, text.digest()));
    }

    private boolean hasDigest(Entry old, VendorDigest digest) {

        Bytes text = digest.asMd5() == null ? lost.tree().text(old.path()) : null;
        return text == null ? digest.equals(VendorDigest.of(old.content())) : digest.matches(text);
    }

    /** For a file that the record of packages has. */
    @Nullable
    FileDecision ofRecorded(Entry old, @Nullable Entry live, VendorFile file) {
        boolean ownMetadata = hasOwnMetadata(old, file);
        if (isEdited(old, file)) {
            if (live == null && isStillToCome(file)) {
                // The plan says so; if the package does not come, there is nothing to merge with, and this is the
                // result.
                return FileDecision.put(FileDecision.Action.MERGE, old);
            }
            return live == null || live.kind() != Kind.FILE || old.kind() != Kind.FILE
                    ? FilePlanner.copy(old, live)
                    : merged(old, live, file, ownMetadata);
        }
        if (live == null) {
            return null;
        }
        VendorFile.Displaced aside = file.displaced();
        Bytes displaced = aside == null
                ? null
                : lost.vendorTexts().find(old.path(), aside.text()).orElse(null);
        if (aside != null && displaced != null && isConfigNow(old.path())) {
            return FileDecision.conflict(
                    old.path(),
                    displaced,
                    textOf(old.path(), aside.base()),
                    "it was waiting for a merge on the old system");
        }
        // Nothing records where a package's link led.
        if (file.current() == null
                && file.origin() != FileOrigin.SCRIPT
                && hasSamePackage(file)
                && old.kind() == Kind.SYMLINK) {
            return FilePlanner.copy(old, live);
        }
        return ownMetadata && old.kind() == live.kind() ? FilePlanner.metadata(old, live) : null;
    }

    /** Dpkg and pacman keep no modes, so the record may have taken the administrator's for the vendor's. */
    private boolean hasOwnMetadata(Entry old, VendorFile file) {
        FilePermissions vendors = file.permissions();
        return vendors == null
                || !vendors.equals(FilePermissions.of(old.metadata(), fresh.accounts()))
                || old.metadata().has(Attribute.ACCESS_ACL)
                || old.metadata().has(Attribute.IMMUTABLE)
                || hasSamePackage(file);
    }

    /** Only a config file can wait for a merge. */
    private boolean isConfigNow(TreePath path) {
        ShippedFile shipped = fresh.shipped().get(path);
        return shipped != null && shipped.origin().isConfig();
    }

    private @Nullable Bytes textOf(TreePath path, @Nullable VendorText text) {
        return text == null
                ? null
                : lost.vendorTexts().find(path, text.digest()).orElse(null);
    }

    private @Nullable FileDecision merged(Entry old, Entry live, VendorFile file, boolean ownMetadata) {
        Bytes own = lost.tree().text(old.path());
        Bytes theirs = fresh.tree().text(old.path());
        VendorText descent = file.base();
        Entry carried = ownMetadata
                ? old
                : old.with(live.metadata().withMtime(old.metadata().mtime()));
        if (own == null || theirs == null || own.equals(theirs)) {
            return FilePlanner.copy(carried, live);
        }
        Bytes base = descent != null && descent.digest().matches(theirs) ? theirs : textOf(old.path(), descent);
        Bytes result = base == null ? null : merge(own, base, theirs);
        if (result != null) {
            Metadata metadata = FilePlanner.laidOver(carried, live).metadata();
            return result.equals(theirs)
                    ? FilePlanner.metadata(carried, live)
                    : FileDecision.write(
                            FileDecision.Action.MERGE,
                            old.path(),
                            result.equals(own) ? metadata : metadata.withMtime(Instant.now()),
                            result);
        }
        // Without the vendor text there is nothing to merge either if the vendor's file is still the one of then.
        boolean vendorUnchanged = base == null && !file.isBehind() && hasSamePackage(file);
        if (!isConfigNow(old.path()) || vendorUnchanged) {
            return FilePlanner.copy(carried, live);
        }
        return FileDecision.conflict(
                old.path(),
                own,
                base,
                base == null
                        ? "the vendor text that you edited is unknown"
                        : "you and the vendor changed the same lines");
    }

    /** Null if the edits conflict, or a text is binary. */
    private static @Nullable Bytes merge(Bytes own, Bytes base, Bytes theirs) {
        if (base.equals(theirs)) {
            return own;
        }
        Merge merge = ConfigMerge.builtIn(own, base, theirs);
        return merge != null && merge.clean() ? merge.text() : null;
    }

    /** For a file that a package ships now, where the history does not say what the packages shipped then. */
    @Nullable
    FileDecision ofUnrecorded(Entry old, Entry live, ShippedFile shipped) {
        if (sameRelease) {
            return FilePlanner.copy(old, live);
        }
        Bytes own = lost.tree().text(old.path());
        Bytes theirs = fresh.tree().text(old.path());
        if (old.content().equals(live.content()) || !shipped.origin().isConfig()) {
            return null;
        }
        if (own == null
                || theirs == null
                || lost.vendorTexts()
                        .find(old.path(), VendorDigest.md5Of(theirs))
                        .isPresent()) {
            return FilePlanner.copy(old, live);
        }
        return FileDecision.conflict(old.path(), own, null, "it is not known whether you or the vendor changed it");
    }
}
