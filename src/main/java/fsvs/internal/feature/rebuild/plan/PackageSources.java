package fsvs.internal.feature.rebuild.plan;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlSpec;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lets the sources of packages through that the administrator has added, and none that would mix two releases. */
public final class PackageSources {
    private static final Pattern APT_LIST = Pattern.compile("apt/sources\\.list(\\.d/[^/]+\\.(list|sources))?");
    private static final Pattern OTHER_LIST = Pattern.compile("yum\\.repos\\.d/[^/]+\\.repo|pacman\\.d/mirrorlist");
    private static final Pattern DISTRIBUTION_LIST =
            Pattern.compile("apt/sources\\.list(\\.d/(debian|ubuntu)\\.sources)?|pacman\\.d/mirrorlist"
                    + "|yum\\.repos\\.d/(?i:fedora|centos|rocky|almalinux|redhat|ubi|amazonlinux|oracle-linux)[^/]*");
    private static final Pattern DISTRIBUTION_KEY =
            Pattern.compile("apt/trusted\\.gpg\\.d/(debian-archive|ubuntu-keyring)-.*");
    private static final Pattern SETTING = Pattern.compile(
            "(apt|yum\\.repos\\.d|pki/rpm-gpg|pki/entitlement|dnf/vars|yum/vars|dnf/modules\\.d|pacman\\.d)(/.*)?"
                    + "|dnf/dnf\\.conf|yum\\.conf|pacman\\.conf|dpkg/dpkg\\.cfg(\\.d(/.*)?)?");

    private final TreeContents old;
    private final TreeContents fresh;
    private final @Nullable TreePath etc;

    PackageSources(TreeContents old, TreeContents fresh, @Nullable TreePath etc) {
        this.old = old;
        this.fresh = fresh;
        this.etc = etc;
    }

    /** Whether a package manager needs a path, from /etc, to find and trust packages. */
    public static boolean comesFirst(TreePath inEtc) {
        // Such a hook may call a program whose package is not installed yet, and would then stop every install.
        return SETTING.matcher(inEtc.toString()).matches() && !inEtc.toString().startsWith("pacman.d/hooks");
    }

    /** Whether a setting of apt has it run a program, which may not be installed yet. */
    public static boolean runsPrograms(String aptSetting) {
        return Pattern.compile("(?i)(Pre|Post)-Invoke|Pre-Install-Pkgs")
                .matcher(aptSetting)
                .find();
    }

    private boolean is(Pattern form, TreePath path) {
        return etc != null
                && etc.contains(path)
                && form.matcher(etc.relativize(path).toString()).matches();
    }

    boolean isList(TreePath path) {
        return is(APT_LIST, path) || is(OTHER_LIST, path);
    }

    boolean isDistributionKey(TreePath path) {
        return is(DISTRIBUTION_KEY, path);
    }

    /** @param shipped whether a package had brought the file */
    List<FileDecision> decide(Entry list, @Nullable Entry live, boolean shipped) {
        TreePath path = list.path();
        if (live != null && live.content().equals(list.content())) {
            return List.of();
        }
        if (is(APT_LIST, path)) {
            return ofApt(list, live);
        }
        return is(DISTRIBUTION_LIST, path) || (shipped && live != null)
                ? List.of(held(path, FilePlanner.linesBesides(path, old, fresh)))
                : Optional.ofNullable(FilePlanner.copy(list, live)).stream().toList();
    }

    private static FileDecision held(TreePath path, List<String> lines) {
        return FileDecision.leave(FileDecision.Action.HELD, path, "")
                .showing("the distribution's sources stay those of the new system", lines);
    }

    private static List<AptSource> piecesOf(TreeContents tree, TreePath path) {
        return AptSource.parse(tree.string(path), path.toString().endsWith(".sources"));
    }

    private List<AptSource> sourcesOf(TreeContents tree, TreePath path) {
        return piecesOf(tree, path).stream().filter(AptSource::isSource).toList();
    }

    /** The sources of a system's distribution. The first in its main file is one, wherever its mirror lies. */
    private List<AptSource> distributionOf(TreeContents tree) {
        List<AptSource> found = new ArrayList<>();
        for (TreePath path : tree.below(requireNonNull(etc).child(Bytes.of("apt")))) {
            List<AptSource> sources = is(APT_LIST, path) ? sourcesOf(tree, path) : List.of();
            boolean main =
                    is(DISTRIBUTION_LIST, path) && !sourcesOf(fresh, path).isEmpty();
            sources.stream()
                    .filter(one -> one.looksLikeDistribution()
                            || (main && one.uris().equals(sources.getFirst().uris())))
                    .forEach(found::add);
        }
        return found;
    }

    private static Set<String> releasesOf(List<AptSource> sources) {
        return sources.stream().flatMap(one -> one.releases().stream()).collect(Collectors.toSet());
    }

    private List<FileDecision> ofApt(Entry list, @Nullable Entry live) {
        TreePath path = list.path();
        List<AptSource> before = distributionOf(old);
        List<AptSource> now = distributionOf(fresh);
        List<AptSource> present = sourcesOf(fresh, path);
        boolean stays = is(DISTRIBUTION_LIST, path) || present.stream().anyMatch(now::contains);
        StringBuilder text = new StringBuilder();
        List<AptSource> taken = new ArrayList<>();
        List<String> dropped = new ArrayList<>();
        for (AptSource piece : piecesOf(old, path)) {
            boolean there = stays
                    && present.stream()
                            .anyMatch(one ->
                                    one.text().strip().equals(piece.text().strip()));
            if (!piece.isSource()) {
                text.append(stays ? "" : piece.text());
            } else if (!there && fits(piece, before, now, stays)) {
                text.append(piece.text());
                taken.add(piece);
            } else {
                text.append(stays ? "" : piece.commentedOut());
                if (!there) {
                    dropped.add(UrlSpec.withoutPassword(
                            String.join(" ", piece.uris()) + " " + String.join(" ", piece.suites())));
                }
            }
        }
        if (!stays && dropped.isEmpty()) {
            return Optional.ofNullable(FilePlanner.copy(list, live)).stream().toList();
        }
        List<FileDecision> decisions = new ArrayList<>();
        TreePath target = stays ? besideTheDistribution(path) : path;
        Bytes filtered = Bytes.of(OsText.encode(text.toString()));
        if (!dropped.isEmpty()) {
            decisions.add(
                    stays
                            ? held(path, dropped)
                            : held(path, dropped).showing("it would mix releases, or repeat a source", dropped));
        }
        if (!taken.isEmpty() && !filtered.equals(fresh.text(target))) {
            decisions.add(FileDecision.write(FileDecision.Action.MERGE, target, list.metadata(), filtered)
                    .showing(
                            stays ? "your lines of " + path.name() : "without the sources of the old release",
                            stays ? List.of() : dropped));
        }
        return decisions;
    }

    private static boolean fits(AptSource source, List<AptSource> before, List<AptSource> now, boolean inMainFile) {
        Set<String> current = releasesOf(now);
        if (before.contains(source)) {
            // Of the distribution's own, only an addition such as the backports of this very release.
            return !source.releases().isEmpty()
                    && current.containsAll(source.releases())
                    && now.stream().allMatch(one -> Collections.disjoint(one.suites(), source.suites()))
                    && (!inMainFile || source.suites().stream().allMatch(suite -> suite.endsWith("-backports")));
        }
        Set<String> former = new HashSet<>(releasesOf(before));
        // Many vendors call their only suite so.
        former.remove("stable");
        former.removeAll(current);
        return current.isEmpty() || Collections.disjoint(former, source.releases());
    }

    private TreePath besideTheDistribution(TreePath path) {
        String name = path.name().toString();
        return requireNonNull(etc).resolve(TreePath.of("apt/sources.list.d/rebuilt-" + name));
    }

    /** The files of keys that the sources in a list name. */
    public static List<String> keysNamedIn(TreePath path, String text) {
        return AptSource.parse(text, path.toString().endsWith(".sources")).stream()
                .filter(AptSource::isSource)
                .flatMap(source -> Stream.of(source.keys().split("[,\\s]+", -1)))
                .filter(key -> key.matches("/[-\\w./]+\\.\\w+"))
                .distinct()
                .toList();
    }
}
