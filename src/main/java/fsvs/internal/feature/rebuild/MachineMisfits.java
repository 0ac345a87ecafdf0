package fsvs.internal.feature.rebuild;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.system.accounts.AccountFile;
import fsvs.internal.system.accounts.AccountNumbers;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.internal.system.accounts.AccountTexts;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.OsText;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Says where an fstab or account files that a recovery has brought back do not fit the machine. */
public final class MachineMisfits {
    private static final Pattern TAGGED = Pattern.compile("(UUID|LABEL|PARTUUID|PARTLABEL)=\"?([^\"]+)\"?");
    private static final Duration PROBE_DEADLINE = Duration.ofSeconds(5);

    private MachineMisfits() {}

    /** Empty unless the directory is a system's /etc or root. */
    public static List<String> of(String directory) {
        boolean isEtc = HostPaths.name(directory).equals("etc");
        String root = (isEtc ? HostPaths.parent(directory) : directory).replaceFirst("/$", "");
        List<String> misfits = new ArrayList<>();
        for (String device : devicesIn(text(root, "fstab"))) {
            if (!isPresent(device)) {
                misfits.add(root + "/etc/fstab names " + device + ", which this machine does not have.");
            }
        }
        AccountTexts accounts = new AccountTexts(Map.of("passwd", text(root, "passwd"), "group", text(root, "group")));
        if (!accounts.users().isEmpty()) {
            misfits.addAll(ofOwners(root, accounts));
        }
        return misfits;
    }

    private static String text(String root, String name) {
        try {
            return OsText.decode(AccountFile.read(root, name));
        } catch (SystemFailure closedToThisUser) {
            return "";
        }
    }

    /** The local devices that a boot would wait for. */
    static List<String> devicesIn(String fstab) {
        return fstab.lines()
                .map(line -> line.strip().split("\\s+", -1))
                .filter(fields -> fields.length > 2 && (fields.length < 4 || !fields[3].contains("noauto")))
                .map(fields -> fields[0].replace("\\040", " "))
                .filter(device ->
                        device.startsWith("/dev/") || TAGGED.matcher(device).matches())
                .distinct()
                .toList();
    }

    /** A rescue system may run no udev, and then has no links below /dev/disk. */
    private static boolean isPresent(String device) {
        Matcher tag = TAGGED.matcher(device);
        if (!tag.matches()) {
            return statOf(device) != null;
        }
        return statOf("/dev/disk/by-" + tag.group(1).toLowerCase(Locale.ROOT) + "/" + tag.group(2)) != null
                || ProgramRunner.shell("PATH=$PATH:/usr/sbin:/sbin findfs \"$1\"", tag.group(1) + "=" + tag.group(2))
                        .errors(ProgramRunner.Errors.DISCARDED)
                        .deadline(PROBE_DEADLINE)
                        .run()
                        .succeeded();
    }

    /** Home directories, and the files whose owners dpkg keeps by name, show whether the numbers are those of this install. */
    private static List<String> ofOwners(String root, AccountTexts accounts) {
        AccountTable table = accounts.table();
        Set<String> misfits = new LinkedHashSet<>();
        List<LoginAccount> users = accounts.users();
        for (LoginAccount user : users) {
            Stat home = HomeDirectories.hasHome(user) ? statOf(root + user.home()) : null;
            if (home != null
                    && home.uid() != 0
                    && users.stream()
                            .noneMatch(other -> other.home().equals(user.home()) && other.uid() == home.uid())) {
                misfits.add(misowned(root + user.home(), "", home.uid(), table.users(), user.name()));
            }
        }
        String overrides = root + "/var/lib/dpkg/statoverride";
        byte[] text = statOf(overrides) == null ? null : HostFiles.read(overrides);
        for (String line :
                text == null ? List.<String>of() : OsText.decode(text).lines().toList()) {
            String[] fields = line.split(" ", 4);
            if (fields.length == 4) {
                Stat file = statOf(root + fields[3]);
                ofOverride(root + fields[3], "", fields[0], table.users(), file == null ? null : file.uid())
                        .ifPresent(misfits::add);
                ofOverride(root + fields[3], "the group ", fields[1], table.groups(), file == null ? null : file.gid())
                        .ifPresent(misfits::add);
            }
        }
        return List.copyOf(misfits);
    }

    private static Optional<String> ofOverride(
            String file, String kind, String name, AccountNumbers numbers, @Nullable Integer actual) {
        Integer wanted = numbers.id(name);
        if (wanted == null && !name.startsWith("#")) {
            return Optional.of("dpkg needs " + kind + name + " for " + file
                    + ", and stops for as long as that account is missing.");
        }
        return wanted == null || actual == null || wanted.equals(actual)
                ? Optional.empty()
                : Optional.of(misowned(file, kind, actual, numbers, name));
    }

    private static String misowned(String file, String kind, int actual, AccountNumbers numbers, String wanted) {
        return file + " now belongs to " + kind
                + Objects.requireNonNullElse(numbers.name(actual), Integer.toUnsignedString(actual)) + ", and not to "
                + wanted + ".";
    }

    private static @Nullable Stat statOf(String path) {
        try {
            return HostFiles.stat(path);
        } catch (SystemFailure closedOrNoDirectory) {
            return null;
        }
    }
}
