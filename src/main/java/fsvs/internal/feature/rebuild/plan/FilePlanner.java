package fsvs.internal.feature.rebuild.plan;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.internal.system.packages.FileOrigin;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.ShippedFile;
import fsvs.internal.system.vendor.EntryClass;
import fsvs.internal.system.vendor.EntryClassTable;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides for each path of the old tree, and each that it lacks, what the new one gets.
 *
 * <pre>
 * the old entry is                 the new tree gets
 * named on the command line        the old entry, whatever it is
 * an account file, or generated    nothing
 * bound to the hardware            nothing; the plan shows the old lines
 * the machine's identity           the old entry, unless this is a clone
 * a package source                 what {@link PackageSources} lets through
 * a vendor's                       the administrator's edits and metadata, by {@link VendorEdits}
 * the administrator's own          the old entry
 * missing                          a deletion, if the administrator is known to have made it
 * </pre>
 */
public final class FilePlanner {
    /** In a copy of a whole system, what belongs to the packages, the boot or the running kernel. */
    private static final Pattern SYSTEM_AREA = Pattern.compile(
            "(bin|sbin|lib\\w*|boot|dev|proc|sys|run|tmp|usr/(?!local(/|$))[^/]+|vmlinuz[^/]*|initrd[^/]*|swap[^/]*"
                    + "|var/(cache|log|run|lock|tmp)|var/lib/(apt|dpkg|ucf|rpm|dnf|yum|pacman|systemd|dbus|pam|dkms|alternatives"
                    + "|initramfs-tools|grub|selinux)|root/\\.rpmdb)(/.*)?",
            Pattern.DOTALL);

    private static final int MOST_LINES = 200;

    private final LostSystem lost;
    private final FreshSystem fresh;
    private final EntryClassTable classes;
    private final Choices choices;
    private final boolean sameRelease;
    private final VendorEdits vendorEdits;
    private final PackageSources sources;
    private final NavigableMap<TreePath, FileDecision> decisions = new TreeMap<>();

    /**
     * What the command line and an earlier run have settled.
     *
     * @param named the paths that are taken as the old system had them, each with all below it
     * @param considered whether a path is planned for at all
     */
    public record Choices(Set<TreePath> named, boolean isClone, Predicate<TreePath> considered) {
        public boolean names(TreePath path) {
            return named.stream().anyMatch(top -> top.contains(path));
        }
    }

    private FilePlanner(LostSystem lost, FreshSystem fresh, EntryClassTable classes, Choices choices) {
        this.lost = lost;
        this.fresh = fresh;
        this.classes = classes;
        this.choices = choices;
        this.sameRelease = Releases.areSame(lost, fresh);
        this.vendorEdits = new VendorEdits(lost, fresh, sameRelease);
        this.sources = new PackageSources(lost.tree(), fresh.tree(), fresh.etc());
    }

    public static NavigableMap<TreePath, FileDecision> plan(
            LostSystem lost, FreshSystem fresh, EntryClassTable classes, Choices choices) {
        FilePlanner planner = new FilePlanner(lost, fresh, classes, choices);
        planner.planEntry(TreePath.ROOT);
        planner.planDeletions();
        planner.keepKeyPairsTogether();
        return planner.decisions;
    }

    private void add(@Nullable FileDecision decision) {
        if (decision != null) {
            decisions.put(decision.path(), decision);
        }
    }

    private boolean isInEtc(TreePath path) {
        TreePath etc = fresh.etc();
        return etc != null && etc.contains(path);
    }

    private boolean isSystemArea(TreePath path) {
        return fresh.etc() != null
                && !isInEtc(path)
                && SYSTEM_AREA.matcher(path.toString()).matches();
    }

    private @Nullable VendorFile recorded(TreePath path) {
        PackageRecord record = lost.record();
        return record == null ? null : record.files().get(path);
    }

    private EntryClass classOf(TreePath path, Kind kind) {
        if (!isInEtc(path)) {
            return EntryClass.OWN;
        }
        return Releases.isReleaseFile(requireNonNull(fresh.etc()).relativize(path))
                ? EntryClass.GENERATED
                : classes.classOf(path, kind, recorded(path), /* changed= */ true);
    }

    private void planEntry(TreePath path) {
        Entry old = lost.tree().entry(path);
        if (old == null || isSystemArea(path)) {
            return;
        }
        Entry live = fresh.tree().entry(path);
        boolean clash = live != null && live.isDirectory() != old.isDirectory();
        if (clash && !choices.names(path) && !path.subtreeOf(fresh.shipped()).isEmpty()) {
            String there = old.isDirectory() ? "no directory" : "a directory";
            add(
                    choices.considered().test(path)
                            ? FileDecision.leave(
                                    FileDecision.Action.HELD, path, "a package has " + there + " there now")
                            : null);
        } else if (old.isDirectory()) {
            lost.tree().children(path).forEach(this::planEntry);
            add(ofDirectory(old, live));
        } else if (choices.considered().test(path)) {
            FileDecision decision = ofFile(old, live);
            add(readable(decision));
            if (clash
                    && decisions.containsKey(path)
                    && requireNonNull(decisions.get(path)).action().changesTree()) {
                fresh.tree().below(path).forEach(inside -> add(FileDecision.delete(inside)));
            }
        }
    }

    private @Nullable FileDecision ofDirectory(Entry old, @Nullable Entry live) {
        TreePath path = old.path();
        boolean own = choices.considered().test(path)
                && (choices.names(path) || classOf(path, Kind.DIRECTORY) == EntryClass.OWN);
        if (live != null && live.isDirectory()) {
            return own ? metadata(old, live) : null;
        }
        boolean needed = path.subtreeOf(decisions).values().stream()
                .anyMatch(inside -> inside.action().changesTree());
        return needed || (own && lost.tree().children(path).isEmpty() && !awaitsPackage(path))
                ? FileDecision.put(FileDecision.Action.COPY, old)
                : null;
    }

    /** An empty directory among a package's files is likely to come with them. */
    private boolean awaitsPackage(TreePath directory) {
        PackageRecord record = lost.record();
        return record != null
                && isInEtc(directory.parent())
                && !directory.parent().equals(fresh.etc())
                && directory.parent().subtreeOf(record.files()).values().stream()
                        .anyMatch(file -> !file.packageId().isEmpty() && vendorEdits.isStillToCome(file));
    }

    private @Nullable FileDecision readable(@Nullable FileDecision decision) {
        String obstacle = decision == null ? null : lost.unreadable().get(decision.path());
        boolean needsText =
                decision != null && decision.wanted() != null && decision.action() != FileDecision.Action.METADATA;
        return obstacle != null && needsText
                ? FileDecision.leave(
                        FileDecision.Action.UNREADABLE, requireNonNull(decision).path(), obstacle)
                : decision;
    }

    private @Nullable FileDecision ofFile(Entry old, @Nullable Entry live) {
        TreePath path = old.path();
        EntryClass entryClass = isResolverOfTheNetwork(old, live) ? EntryClass.HARDWARE : classOf(path, old.kind());
        if (entryClass == EntryClass.ACCOUNTS) {
            String obstacle = lost.unreadable().get(path);
            return obstacle == null ? null : FileDecision.leave(FileDecision.Action.UNREADABLE, path, obstacle);
        }
        // Naming a directory takes what was held back in it, but not what the system makes or what a clone must not
        // share.
        boolean onlyByItself =
                entryClass == EntryClass.GENERATED || (entryClass == EntryClass.IDENTITY && choices.isClone());
        if (onlyByItself
                ? choices.named().contains(path)
                : choices.names(path) && isHeldUnlessNamed(path, entryClass)) {
            return copy(old, live);
        }
        return switch (entryClass) {
            case ACCOUNTS, GENERATED -> null;
            case HARDWARE -> ofHardware(old, live);
            case IDENTITY ->
                choices.isClone() || copy(old, live) == null
                        ? null
                        : FileDecision.put(FileDecision.Action.IDENTITY, laidOver(old, live));
            case VENDOR, VENDOR_CHANGED, OWN -> ofSetting(old, live);
        };
    }

    /** Where a program writes resolv.conf, its name servers are those of the old machine's network. */
    private boolean isResolverOfTheNetwork(Entry old, @Nullable Entry live) {
        return isInEtc(old.path(), "resolv.conf")
                && old.kind() == Kind.FILE
                && ((live != null && live.kind() == Kind.SYMLINK)
                        || lost.tree()
                                .string(old.path())
                                .toLowerCase(Locale.ROOT)
                                .contains("generated by"));
    }

    private boolean isHeldUnlessNamed(TreePath path, EntryClass entryClass) {
        return entryClass == EntryClass.HARDWARE || sources.isList(path);
    }

    private @Nullable FileDecision ofHardware(Entry old, @Nullable Entry live) {
        VendorFile file = recorded(old.path());
        boolean stock = file != null && file.origin() != FileOrigin.SCRIPT && !vendorEdits.isEdited(old, file);
        if (stock || (live != null && live.content().equals(old.content()))) {
            return null;
        }
        FileDecision kept = FileDecision.leave(FileDecision.Action.HARDWARE, old.path(), "");
        boolean open = (old.metadata().mode() & 04) != 0 && !old.metadata().has(Attribute.COMMIT_PIPE);
        return open
                ? kept.showing(
                        live == null ? "the new machine has none" : "",
                        linesBesides(old.path(), lost.tree(), fresh.tree()))
                : kept.showing("its lines are not shown, since it is a secret", List.of());
    }

    /** The old file's lines that the new one lacks, without comments and passwords. Of fstab, those for other mount points. */
    static List<String> linesBesides(TreePath path, TreeContents old, TreeContents fresh) {
        boolean byMountPoint = path.name().toString().equals("fstab");
        UnaryOperator<String> key = line -> byMountPoint ? line.replaceFirst("^\\S+ (/\\S*).*", "$1") : line;
        Set<String> present = significantLines(fresh.string(path)).map(key).collect(Collectors.toSet());
        return significantLines(old.string(path))
                .filter(line -> !present.contains(key.apply(line)))
                .map(line -> UrlSpec.withoutPassword(line)
                        .replaceAll(
                                "(?i)((?:pass(?:word|wd|phrase)?|psk|secret|private-?key)\"?(?:[=:] ?| ))[^\\s,]+",
                                "$1..."))
                .limit(MOST_LINES)
                .toList();
    }

    static Stream<String> significantLines(String text) {
        return text.lines()
                .map(line -> line.strip().replaceAll("\\s+", " "))
                .filter(line -> !line.isEmpty() && !line.startsWith("#"));
    }

    private @Nullable FileDecision ofSetting(Entry old, @Nullable Entry live) {
        TreePath path = old.path();
        VendorFile file = recorded(path);
        boolean untouched = file != null && !vendorEdits.isEdited(old, file);
        if (sources.isList(path)
                && old.kind() == Kind.FILE
                && !lost.unreadable().containsKey(path)) {
            (untouched ? List.<FileDecision>of() : sources.decide(old, live, file != null)).forEach(this::add);
            return null;
        }
        if (file != null) {
            return untouched && file.origin() == FileOrigin.SCRIPT
                    ? ofScriptMade(old, live)
                    : vendorEdits.ofRecorded(old, live, file);
        }
        if (sources.isDistributionKey(path)) {
            return null;
        }
        ShippedFile shipped = fresh.shipped().get(path);
        if (lost.record() == null && shipped != null && live != null) {
            return vendorEdits.ofUnrecorded(old, live, shipped);
        }
        return choices.isClone() && live != null && isInEtc(path, "hosts") ? withOwnName(old, live) : copy(old, live);
    }

    /** What a package's script wrote is left to the new system's, except where the administrator may have had a part in it. */
    private @Nullable FileDecision ofScriptMade(Entry old, @Nullable Entry live) {
        if (old.content() instanceof Content.Symlink(Bytes target)) {
            String leadsTo = target.toString();
            return live == null && leadsTo.startsWith("/") && fresh.exists().test(leadsTo) ? copy(old, null) : null;
        }
        // Without a template, the record holds the text that fsvs first saw, which may have been edited before.
        boolean firstSeen = classes.initialTemplate(old.path(), old.kind())
                .filter(String::isEmpty)
                .isPresent();
        return firstSeen && sameRelease && live != null ? copy(old, live) : null;
    }

    private boolean isInEtc(TreePath path, String name) {
        return isInEtc(path) && path.equals(requireNonNull(fresh.etc()).child(Bytes.of(name)));
    }

    /** A clone must go on finding its own name, and must not take the old machine's for a loopback address. */
    private @Nullable FileDecision withOwnName(Entry old, Entry live) {
        TreePath hostname = old.path().parent().child(Bytes.of("hostname"));
        List<String> lines =
                new ArrayList<>(lost.tree().string(old.path()).lines().toList());
        lines.removeIf(line ->
                line.startsWith("127.0.1.1") && mentions(line, lost.tree().string(hostname)));
        fresh.tree()
                .string(old.path())
                .lines()
                .filter(line -> mentions(line, fresh.tree().string(hostname)) && !lines.contains(line))
                .forEachOrdered(lines::add);
        Bytes text = Bytes.of(OsText.encode(String.join("\n", lines) + "\n"));
        return lost.tree().text(old.path()) == null || text.equals(fresh.tree().text(old.path()))
                ? null
                : FileDecision.write(
                        FileDecision.Action.MERGE,
                        old.path(),
                        laidOver(old, live).metadata(),
                        text);
    }

    private static boolean mentions(String line, String hostname) {
        return !hostname.isBlank() && List.of(line.split("\\s+", -1)).contains(hostname.strip());
    }

    /** Null if the new tree has the entry already. */
    static @Nullable FileDecision copy(Entry old, @Nullable Entry live) {
        return live != null && live.content().equals(old.content())
                ? metadata(old, live)
                : FileDecision.put(FileDecision.Action.COPY, laidOver(old, live));
    }

    /** The old entry's metadata for the live one; null if they differ at most in the time. */
    static @Nullable FileDecision metadata(Entry old, Entry live) {
        Metadata wanted = laidOver(old, live)
                .metadata()
                .withoutProperties()
                .following(live.metadata())
                .with(Attribute.HARD_LINK, live.metadata().get(Attribute.HARD_LINK));
        return wanted.equals(live.metadata())
                ? null
                : FileDecision.put(FileDecision.Action.METADATA, live.with(wanted));
    }

    /** The new system's policy has labelled what is there. */
    static Entry laidOver(Entry old, @Nullable Entry live) {
        return live == null
                ? old
                : old.with(old.metadata()
                        .with(Attribute.SELINUX_LABEL, live.metadata().get(Attribute.SELINUX_LABEL)));
    }

    private void planDeletions() {
        PackageRecord record = lost.record();
        NavigableSet<TreePath> candidates = new TreeSet<>();
        if (record != null) {
            record.files().values().stream()
                    .filter(file -> !record.packageOf(file)
                            .map(InstalledPackage::isRemoved)
                            .orElse(false))
                    .filter(file -> lost.tree().entry(file.path()) == null)
                    .forEach(file -> candidates.add(file.path()));
        }
        for (TreePath path : lost.removed()) {
            // What a package ships now, and none did then, went with its package.
            if (record == null || path.subtreeOf(fresh.shipped()).isEmpty()) {
                Stream.concat(Stream.of(path), fresh.tree().below(path).stream())
                        .filter(one -> fresh.tree().entry(one) != null)
                        .forEach(candidates::add);
            }
        }
        candidates.addAll(switchedOffLinks());
        for (TreePath path : candidates.reversed()) {
            if (isDeletion(path) && fresh.tree().children(path).stream().allMatch(this::isDeleted)) {
                add(FileDecision.delete(path));
            }
        }
    }

    private boolean isDeleted(TreePath path) {
        FileDecision decision = decisions.get(path);
        return decision != null && decision.action() == FileDecision.Action.DELETE;
    }

    /** The links in a directory such as sites-enabled that the old system lacked, although it had what they lead to. */
    private List<TreePath> switchedOffLinks() {
        TreePath etc = fresh.etc();
        List<TreePath> links = new ArrayList<>();
        for (TreePath service : etc == null ? List.<TreePath>of() : lost.tree().children(etc)) {
            for (TreePath enabled : lost.tree().children(service)) {
                String name = enabled.name().toString();
                TreePath available = service.child(Bytes.of(name.replaceFirst("-enabled$", "-available")));
                (available.equals(enabled) ? List.<TreePath>of() : fresh.tree().children(enabled))
                        .stream()
                                .filter(link -> lost.tree().entry(available.child(link.name())) != null)
                                .forEach(links::add);
            }
        }
        return links;
    }

    private boolean isDeletion(TreePath path) {
        Entry live = fresh.tree().entry(path);
        if (lost.tree().entry(path) != null
                || decisions.containsKey(path)
                || !choices.considered().test(path)
                || isSystemArea(path)) {
            return false;
        }
        EntryClass entryClass = classOf(path, live == null ? Kind.FILE : live.kind());
        boolean settings = entryClass == EntryClass.OWN || entryClass == EntryClass.VENDOR_CHANGED;
        // A file that is not there yet will come with its package, and the plan is to show that it goes.
        boolean coming = recorded(path) != null && vendorEdits.isStillToCome(requireNonNull(recorded(path)));
        return settings
                && (live != null || coming)
                && !sources.isList(path)
                && !sources.isDistributionKey(path)
                && !lost.unversioned().test(path);
    }

    /** A public host key without its private half would only mislead. */
    private void keepKeyPairsTogether() {
        decisions.values().removeIf(decision -> {
            String name = decision.path().toString();
            if (decision.action() != FileDecision.Action.IDENTITY || !name.endsWith(".pub")) {
                return false;
            }
            TreePath secret = TreePath.of(name.replaceFirst("(-cert)?\\.pub$", ""));
            return lost.tree().entry(secret) == null || lost.unreadable().containsKey(secret);
        });
    }
}
