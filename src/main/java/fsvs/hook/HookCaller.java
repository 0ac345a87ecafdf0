package fsvs.hook;

import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.OsText;
import java.util.List;
import java.util.Set;

/**
 * The process that ran a hook.
 *
 * @param identity its number and start time, which no later process shares; empty if it cannot be told
 */
record HookCaller(String identity, String command) {
    private static final Set<String> GO_BETWEENS = Set.of("sh", "dash", "bash", "env", "timeout");
    private static final int PARENT_FIELD = 1;
    private static final int START_FIELD = 19;

    /** The nearest ancestor that is no shell; apt forks a copy of itself for its hooks, so of equal ones the oldest. */
    static HookCaller find() {
        String pid = field(Long.toString(Host.pid()), PARENT_FIELD);
        String nearest = pid;
        while (GO_BETWEENS.contains(HostPaths.name(words(pid).getFirst()))
                && words(pid).contains("-c")) {
            pid = field(pid, PARENT_FIELD);
        }
        pid = words(pid).getFirst().isEmpty() ? nearest : pid;
        while (!words(pid).getFirst().isEmpty()
                && words(field(pid, PARENT_FIELD)).equals(words(pid))) {
            pid = field(pid, PARENT_FIELD);
        }
        return new HookCaller(identityOf(pid), String.join(" ", words(pid)).strip());
    }

    /** The package archives on its command line, by paths that hold in any directory. */
    List<String> archives() {
        String pid = identity.split(" ", 2)[0];
        return words(pid).stream()
                .filter(word -> word.endsWith(".deb") || word.endsWith(".rpm") || word.contains(".pkg.tar"))
                .map(word -> word.startsWith("/") ? word : "/proc/" + pid + "/cwd/" + word)
                .toList();
    }

    static boolean isRunning(String identity) {
        return !identity.isEmpty() && identity.equals(identityOf(identity.split(" ", 2)[0]));
    }

    private static String identityOf(String pid) {
        return field(pid, START_FIELD).isEmpty() ? "" : pid + " " + field(pid, START_FIELD);
    }

    private static List<String> words(String pid) {
        return List.of(proc(pid, "cmdline").split("\0", -1));
    }

    /** A field of the process's stat line, counted from the one after its name; empty if the process is gone. */
    private static String field(String pid, int index) {
        String stat = proc(pid, "stat");
        String[] fields = stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1);
        return index < fields.length ? fields[index] : "";
    }

    private static String proc(String pid, String file) {
        byte[] content = pid.matches("[0-9]+") ? HostFiles.read("/proc/" + pid + "/" + file) : null;
        return content == null ? "" : OsText.decode(content);
    }
}
