package fsvs.internal.base.process;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Kills a process together with the processes that it has started. */
public final class ProcessTree {
    /** A process may fork between being listed and being killed, so the search is repeated, this often at most. */
    private static final int ROUNDS = 10;

    private ProcessTree() {}

    /** Kills a process and its descendants. */
    public static void kill(Process process) {
        Stream.concat(Stream.of(process.toHandle()), process.descendants())
                .toList()
                .forEach(ProcessHandle::destroyForcibly);
    }

    /** Kills every program that this process is still running. */
    public static void killChildren() {
        ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    }

    /** Kills the processes that have inherited a variable. That finds those too whose parent has already ended. */
    static void killHoldersOf(String variable) {
        Set<ProcessHandle> killed = new HashSet<>();
        for (int round = 0; round < ROUNDS; round++) {
            List<ProcessHandle> found = ProcessHandle.allProcesses()
                    .filter(process -> !killed.contains(process) && holds(process, variable))
                    .toList();
            found.forEach(ProcessHandle::destroyForcibly);
            if (!killed.addAll(found)) {
                return;
            }
        }
    }

    private static boolean holds(ProcessHandle process, String variable) {
        try {
            byte[] environment = HostFiles.read("/proc/" + process.pid() + "/environ");
            return environment != null && OsText.decode(environment).contains(variable + "=");
        } catch (Failure goneOrAnotherUsers) {
            return false;
        }
    }
}
