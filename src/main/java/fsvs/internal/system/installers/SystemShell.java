package fsvs.internal.system.installers;

import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Runs the programs of a system. For one that is not running, that takes a chroot with the kernel's file systems mounted privately. */
public final class SystemShell {
    private static final List<String> FOLDERS =
            List.of("/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin", "/bin");

    /** A fresh /run hides the rescue system's systemd. Where resolv.conf leads into it, names resolve as they do outside. */
    private static final String CHROOT = """
            set -e
            root=$1
            shift
            mkdir -p "$root/proc" "$root/dev" "$root/run"
            [ -e "$root/proc/self" ] || mount -n -t proc proc "$root/proc"
            mount -n --rbind /dev "$root/dev"
            mount -n -t tmpfs -o mode=755 tmpfs "$root/run"
            mkdir -m 1777 "$root/run/lock"
            resolver=$(readlink "$root/etc/resolv.conf" || :)
            case $resolver in /run/* | ../run/*)
                resolver=$root/run/${resolver#*/run/}
                mkdir -p "${resolver%/*}"
                cat /etc/resolv.conf >"$resolver" || :
            esac
            exec chroot "$root" "$@"
            """;

    private static final Map<String, String> UNATTENDED = Map.of(
            "DEBIAN_FRONTEND", "noninteractive",
            "UCF_FORCE_CONFFOLD", "1",
            "APT_LISTCHANGES_FRONTEND", "none",
            "APT_LISTBUGS_FRONTEND", "none",
            "NEEDRESTART_SUSPEND", "1",
            "SYSTEMD_OFFLINE", "1",
            "LC_ALL", "C.UTF-8");

    private final String root;
    private final Consumer<String> listener;

    /**
     * @param root empty for the running system
     * @param listener gets each line that a program of {@link #run} prints, as it comes
     */
    public SystemShell(String root, Consumer<String> listener) {
        this.root = root;
        this.listener = listener;
    }

    String root() {
        return root;
    }

    void say(String line) {
        listener.accept(line);
    }

    boolean has(String program) {
        return FOLDERS.stream()
                .map(folder -> root + folder + "/" + program)
                .anyMatch(file -> HostPaths.readLink(file) != null || HostFiles.exists(file));
    }

    /** Runs a program whose output is an answer. */
    ProgramResult ask(List<String> words) {
        return runner(words).run();
    }

    /** Runs a program whose output is its progress, and returns the lines in which it complained; empty if it succeeded. */
    Optional<String> run(List<String> words) {
        List<String> lines = new ArrayList<>();
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        OutputStream splitter = new OutputStream() {
            @Override
            public void write(int next) {
                if (next != '\n' && next != '\r') {
                    line.write(next);
                } else if (line.size() > 0) {
                    lines.add(OsText.decode(line.toByteArray()));
                    listener.accept(lines.getLast());
                    line.reset();
                }
            }
        };
        ProgramResult result = runner(words).outputTo(splitter).run();
        return result.succeeded() ? Optional.empty() : Optional.of(complaintIn(lines));
    }

    /** The line that best says why a package manager has failed. */
    static String complaintIn(List<String> lines) {
        return Stream.of(
                        ".*(Depends:|Conflicts:|nothing provides|returned error exit status).*",
                        "(?i)(E:|error).{3,}",
                        ".+")
                .flatMap(form -> lines.stream().map(String::strip).filter(line -> line.matches(form)))
                .findFirst()
                .orElse("the package manager failed and said nothing");
    }

    private ProgramRunner runner(List<String> words) {
        List<String> command = new ArrayList<>(
                root.isEmpty() ? List.of("env") : List.of("unshare", "-m", "/bin/sh", "-c", CHROOT, "sh", root));
        command.addAll(words);
        return ProgramRunner.of(Program.of(command).in("/", Map.of()))
                .errors(ProgramRunner.Errors.WITH_OUTPUT)
                .environment(variables -> {
                    variables
                            .keySet()
                            .removeIf(name ->
                                    name.matches("FSVS_.*|LANGUAGE") || (name.equals("TMPDIR") && !root.isEmpty()));
                    variables.putAll(UNATTENDED);
                    variables.put("PATH", String.join(":", FOLDERS));
                });
    }

    static List<String> words(List<String> command, Collection<String> operands) {
        return Stream.concat(command.stream(), operands.stream()).toList();
    }
}
