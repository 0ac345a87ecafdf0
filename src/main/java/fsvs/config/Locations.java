package fsvs.config;

import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where the program keeps its files. Folders are named by the MD5 of an absolute path, with any softroot cut off.
 *
 * @param softroot empty if there is none
 */
public record Locations(String conf, String spool, String repositories, String softroot) {
    private static final String SYSTEM_CONF = "/etc/fsvs";
    private static final String SYSTEM_SPOOL = "/var/spool/fsvs";
    private static final String SYSTEM_REPOSITORIES = "/var/lib/fsvs";

    /** Root uses the system's folders. Other users do too where they may write to them, and else the XDG folders. */
    public static Locations of(Options options) {
        String given = options.text(Option.SOFTROOT);
        String softroot = given.isEmpty() || HostPaths.real(given).equals("/") ? "" : HostPaths.real(given);
        boolean system = Host.uid() == 0 || !softroot.isEmpty();
        boolean systemSpool = system || HostFiles.isWritable(SYSTEM_SPOOL);
        String conf = options.text(Option.CONF);
        if (conf.isEmpty()) {
            conf = systemSpool || HostFiles.isWritable(SYSTEM_CONF)
                    ? SYSTEM_CONF
                    : xdg(options, "XDG_CONFIG_HOME", ".config");
        }
        String spool = options.text(Option.WAA);
        if (spool.isEmpty()) {
            spool = systemSpool ? SYSTEM_SPOOL : xdg(options, "XDG_STATE_HOME", ".local/state");
        }
        String repositories = options.text(Option.REPOS);
        if (repositories.isEmpty()) {
            repositories = system || HostFiles.isWritable(SYSTEM_REPOSITORIES)
                    ? SYSTEM_REPOSITORIES
                    : xdg(options, "XDG_DATA_HOME", ".local/share");
        }
        return new Locations(below(softroot, conf), below(softroot, spool), below(softroot, repositories), softroot);
    }

    private static String xdg(Options options, String variable, String belowHome) {
        String base = options.environment().getOrDefault(variable, "");
        if (base.startsWith("/")) {
            return HostPaths.join(base, "fsvs");
        }
        String home = home(options.environment());
        // Without a home directory, the later error about an unwritable folder names the variable to set.
        return HostPaths.join(home == null ? "/nonexistent" : home, belowHome + "/fsvs");
    }

    static @Nullable String home(Map<String, String> environment) {
        String home = environment.getOrDefault("HOME", "");
        return home.startsWith("/") ? home : Accounts.homeDirectory();
    }

    private static String below(String softroot, String path) {
        String absolute = HostPaths.absolute(path);
        return HostPaths.real(absolute.startsWith(softroot + "/") ? absolute : softroot + absolute);
    }

    private String hash(String path) {
        boolean inside = !softroot.isEmpty() && (path + "/").startsWith(softroot + "/");
        String booted = inside ? path.substring(softroot.length()) : path;
        return Md5.of(OsText.encode(booted.isEmpty() ? "/" : booted)).toString();
    }

    /** The conf folder of the working copy at a root. */
    public String confOf(String root) {
        return HostPaths.join(conf, hash(root));
    }

    /** The spool folder of a working copy's root or of one entry. */
    public String spoolOf(String path) {
        return spoolOfHash(hash(path));
    }

    /** The spool folder that belongs to the conf folder of this name. */
    public String spoolOfHash(String hash) {
        return HostPaths.join(spool, String.join("/", hash.substring(0, 2), hash.substring(2, 4), hash.substring(4)));
    }

    /** Where {@code setup} puts the repository of a root. */
    public String repositoryOf(String root) {
        return HostPaths.join(repositories, hash(root));
    }

    /** The root of the innermost working copy that holds a resolved path; null if there is none. */
    public @Nullable String rootOf(String path) {
        for (String candidate = path; ; candidate = HostPaths.parent(candidate)) {
            if (HostFiles.exists(HostPaths.join(confOf(candidate), "Urls"))) {
                return candidate;
            }
            if (candidate.equals("/") || candidate.equals(softroot)) {
                return null;
            }
        }
    }
}
