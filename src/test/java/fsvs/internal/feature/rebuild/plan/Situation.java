package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.packages.FileOrigin;
import fsvs.internal.system.packages.FilePermissions;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.packages.ShippedFile;
import fsvs.internal.system.packages.VendorDigest;
import fsvs.internal.system.vendor.EntryClassTable;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.internal.system.vendor.VendorFile;
import fsvs.internal.system.vendor.VendorText;
import fsvs.posix.Accounts;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.provider.Arguments;

/** An old and a new system as a test declares them, with one package that ships all vendor files. */
final class Situation {
    private final DeclaredTree old = new DeclaredTree().with("debian_version", "12.5");
    private final DeclaredTree fresh = new DeclaredTree().with("debian_version", "12.9");
    private final NavigableMap<TreePath, VendorFile> recorded = new TreeMap<>();
    private final NavigableMap<TreePath, ShippedFile> shipped = new TreeMap<>();
    private final List<Bytes> vendorTexts = new ArrayList<>();
    private final Set<TreePath> named = new HashSet<>();
    private final Set<TreePath> removed = new HashSet<>();
    private final Set<TreePath> unversioned = new HashSet<>();
    private final Map<TreePath, String> unreadable = new HashMap<>();
    private final Map<String, String> outside = new HashMap<>();
    private String newVersion = "1";
    private boolean hasRecord = true;
    private boolean isClone;
    private boolean rootHasPassword = true;
    private @Nullable TreePath etc = TreePath.ROOT;

    Situation old(String path, String text) {
        old.with(path, text);
        return this;
    }

    Situation fresh(String path, String text) {
        fresh.with(path, text);
        return this;
    }

    /** What the old system's package shipped. */
    Situation shippedThen(String path, String text) {
        vendorTexts.add(DeclaredTree.bytesOf(text));
        return recorded(path, text, FileOrigin.CONFFILE);
    }

    /** The record has the digest, and the history lacks the text. */
    Situation recorded(String path, String text, FileOrigin origin) {
        VendorText vendor = new VendorText(VendorDigest.md5Of(DeclaredTree.bytesOf(text)), true);
        recorded.put(
                TreePath.of(path),
                new VendorFile(
                        TreePath.of(path), "app", origin, vendor, vendor, null, new FilePermissions(0644, "0", "0")));
        return this;
    }

    Situation shippedNow(String path, String text) {
        shipped.put(TreePath.of(path), new ShippedFile(TreePath.of(path), "app", FileOrigin.CONFFILE, null, null));
        return fresh(path, text);
    }

    Situation laterRelease() {
        newVersion = "2";
        return fresh("debian_version", "13.0");
    }

    Situation withoutRecord() {
        hasRecord = false;
        return this;
    }

    Situation withRootLocked() {
        rootHasPassword = false;
        return this;
    }

    Situation asClone() {
        isClone = true;
        return this;
    }

    /** @param place of /etc in the tree; null for a tree that is no system's */
    Situation etcAt(@Nullable TreePath place) {
        etc = place;
        return old("debian_version", "same").fresh("debian_version", "same");
    }

    Situation naming(String path) {
        named.add(TreePath.of(path));
        return this;
    }

    Situation removedOnce(String path) {
        removed.add(TreePath.of(path));
        return this;
    }

    Situation ignoring(String path) {
        unversioned.add(TreePath.of(path));
        return this;
    }

    Situation encrypted(String path) {
        unreadable.put(TreePath.of(path), "no key");
        return this;
    }

    Situation withKeyOf(String user) {
        outside.put("/home/" + user + "/.ssh/authorized_keys", "ssh-ed25519 AAAA");
        return this;
    }

    private static List<InstalledPackage> app(String version) {
        return List.of(
                new InstalledPackage(PackageFormat.DPKG, "app", version, InstalledPackage.INSTALLED, true, false));
    }

    /** A line for each decision but those that make directories: its action, its path, and any text or lines that it has. */
    String plan() {
        LostSystem lost = new LostSystem(
                old,
                hasRecord ? new PackageRecord(TreePath.ROOT, app("1"), List.of(), recorded) : null,
                (path, digest) -> vendorTexts.stream().filter(digest::matches).findFirst(),
                unreadable,
                removed,
                unversioned::contains);
        TreePath top = Objects.requireNonNullElse(etc, TreePath.ROOT);
        FilePlanner.Choices choices = new FilePlanner.Choices(named, isClone, path -> true);
        NavigableMap<TreePath, FileDecision> decisions = FilePlanner.plan(
                lost,
                new FreshSystem(fresh, etc, app(newVersion), shipped, Accounts.NUMERIC, outside::containsKey),
                EntryClassTable.of(List.of(), top),
                choices);
        List<LoginAccount> users = List.of(
                new LoginAccount("root", 0, 0, "/root", "/bin/sh", rootHasPassword, Set.of("root")),
                new LoginAccount("daemon", 1, 1, "/", "/usr/sbin/nologin", true, Set.of("daemon")),
                new LoginAccount("kim", 1000, 1000, "/home/kim", "/bin/sh", true, Set.of("kim", "sudo")));
        AccessCheck.Machine machine = new AccessCheck.Machine(
                Set.of("lo", "ens3"), Set.of("10.0.0.7"), file -> outside.getOrDefault(file, ""));
        new AccessCheck(old, fresh, top, decisions, choices::names, machine).run(users);
        return decisions.values().stream()
                .filter(decision ->
                        decision.wanted() == null || !decision.wanted().isDirectory())
                .map(Situation::described)
                .collect(Collectors.joining("; "));
    }

    private static String described(FileDecision decision) {
        Bytes text = decision.text();
        return decision.action().label() + " " + decision.path()
                + (text == null ? "" : " = " + text.toString().strip().replace('\n', '|'))
                + (decision.lines().isEmpty() ? "" : " " + decision.lines());
    }

    static Arguments row(String name, String expected, UnaryOperator<Situation> declaration) {
        return Arguments.argumentSet(name, declaration.apply(new Situation()), expected);
    }
}
