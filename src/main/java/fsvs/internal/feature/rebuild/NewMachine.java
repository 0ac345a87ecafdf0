package fsvs.internal.feature.rebuild;

import fsvs.disk.Disk;
import fsvs.internal.copy.vendor.VendorTexts;
import fsvs.internal.feature.rebuild.plan.AccessCheck;
import fsvs.internal.feature.rebuild.plan.FreshSystem;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageDatabase;
import fsvs.internal.system.packages.PackagedSystem;
import fsvs.internal.system.packages.ShippedFile;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The machine that is being rebuilt, as it is at the moment of each question.
 *
 * @param root of its system; empty for the running one
 * @param etc where the tree holds /etc; null for a tree that is no system's
 */
record NewMachine(CopyLocation place, String root, @Nullable TreePath etc) {
    static NewMachine of(CopyLocation place) {
        String root = place.locations().softroot();
        TreePath etc = HostPaths.within(place.root(), root + "/etc");
        return new NewMachine(place, root, etc != null && etc.depth() <= 1 ? etc : null);
    }

    /** The installed packages of all its managers. */
    List<InstalledPackage> packages() {
        return databases().stream()
                .flatMap(database -> database.read(any -> true).packages().stream())
                .toList();
    }

    private List<PackageDatabase> databases() {
        return etc == null ? List.of() : PackagedSystem.at(root).databases();
    }

    FreshSystem survey(Disk disk, Accounts accounts) {
        List<InstalledPackage> packages = new ArrayList<>();
        NavigableMap<TreePath, ShippedFile> shipped = new TreeMap<>();
        for (PackageDatabase database : databases()) {
            PackageDatabase.Contents contents = database.read(any -> false);
            packages.addAll(contents.packages());
            for (ShippedFile file : contents.files()) {
                Optional.ofNullable(HostPaths.within(place.root(), file.path().under(root + "/")))
                        .ifPresent(path -> shipped.put(path, file));
            }
        }
        return new FreshSystem(new DiskContents(disk), etc, packages, shipped, accounts, this::has);
    }

    boolean has(String path) {
        return statOf(path) != null;
    }

    private @Nullable Stat statOf(String path) {
        try {
            return HostFiles.stat(root + path);
        } catch (SystemFailure closedOrNoDirectory) {
            return null;
        }
    }

    private String textOf(String path) {
        Stat stat = statOf(path);
        boolean readable = stat != null && stat.kind() == Kind.FILE && stat.size() <= VendorTexts.SIZE_LIMIT;
        byte[] text = readable ? HostFiles.read(root + path) : null;
        return text == null ? "" : OsText.decode(text);
    }

    /** A rescue system runs on the same cards, and is taken to have the same addresses. */
    AccessCheck.Machine access() {
        Set<String> cards = new TreeSet<>();
        Set<String> addresses = new TreeSet<>();
        byte[] devices = HostFiles.read("/proc/net/dev");
        Pattern.compile("(?m)^\\s*(\\S+):")
                .matcher(devices == null ? "" : OsText.decode(devices))
                .results()
                .forEach(line -> cards.add(line.group(1)));
        try {
            NetworkInterface.networkInterfaces()
                    .flatMap(NetworkInterface::inetAddresses)
                    .filter(address -> !address.isLoopbackAddress())
                    .forEach(address -> addresses.add(address.getHostAddress()));
        } catch (SocketException noneIsConfigured) {
            place.monitor().debug("rebuild", String.valueOf(noneIsConfigured.getMessage()));
        }
        return new AccessCheck.Machine(cards, addresses, this::textOf);
    }
}
