package fsvs.internal.feature.rebuild.plan;

import fsvs.internal.system.packages.InstalledPackage;
import fsvs.internal.system.packages.PackageFormat;
import fsvs.internal.system.vendor.PackageRecord;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells whether two systems are of the same release of their distribution. */
final class Releases {
    private static final Pattern RELEASE_FILE = Pattern.compile("debian_version|[a-z]+-release(-cpe)?");
    private static final Pattern RELEASE_PACKAGE =
            Pattern.compile("base-files|(fedora|redhat|centos|centos-stream|rocky|almalinux|system)-release");

    private Releases() {}

    /** Whether a file in /etc says which release this is. */
    static boolean isReleaseFile(TreePath inEtc) {
        return RELEASE_FILE.matcher(inEtc.toString()).matches();
    }

    /** Where nothing tells, only systems without packages and those of a rolling distribution count as the same. */
    static boolean areSame(LostSystem lost, FreshSystem fresh) {
        TreePath etc = fresh.etc();
        if (etc == null) {
            return true;
        }
        for (String name :
                List.of("lsb-release", "debian_version", "system-release-cpe", "redhat-release", "fedora-release")) {
            String before = lost.tree().string(etc.resolve(TreePath.of(name)));
            String now = fresh.tree().string(etc.resolve(TreePath.of(name)));
            if (!before.isEmpty() && !now.isEmpty()) {
                return majorOf(before).equals(majorOf(now));
            }
        }
        PackageRecord record = lost.record();
        Optional<String> before = record == null ? Optional.empty() : versionIn(record.packages());
        return before.isPresent()
                ? before.equals(versionIn(fresh.packages()))
                : fresh.packages().stream().noneMatch(one -> one.format() == PackageFormat.RPM);
    }

    private static Optional<String> versionIn(List<InstalledPackage> packages) {
        return packages.stream()
                .filter(one -> RELEASE_PACKAGE.matcher(one.name()).matches())
                .map(one -> majorOf(one.version()))
                .findFirst();
    }

    /** The text up to the end of its first number. Ubuntu's releases have two. */
    private static String majorOf(String text) {
        Matcher start = Pattern.compile("\\D*\\d+(\\.(04|10)(?=\\nDISTRIB))?").matcher(text);
        return start.lookingAt() ? start.group() : text.strip();
    }
}
