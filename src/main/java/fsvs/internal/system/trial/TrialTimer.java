package fsvs.internal.system.trial;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.system.services.CommandPlace;
import fsvs.internal.system.services.ServiceReload;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;

/**
 * The process that takes a trial back when its time is up. It serves whichever trial its spool folder holds, and ends when
 * there is none. It runs from the start, so that the rollback need not start Java on a system that the change has broken.
 */
public final class TrialTimer {
    /** The hidden command that runs {@link #serve}. */
    public static final String COMMAND = "_trial-timer";

    /** With this flag, that command runs {@link #afterReboot}. */
    public static final String BOOT_FLAG = "--boot";

    private static final Duration POLL = Duration.ofMillis(200);
    private static final Duration RETRY = Duration.ofSeconds(10);
    private static final Duration LONGEST_START = Duration.ofSeconds(60);

    /** In a session of its own, it outlives the login. The loop starts it again if it is killed. */
    private static final String DETACH = """
            trap '' HUP
            setsid /bin/sh -c 'until "$1" "$2" "$3"; do sleep 1; [ -e "$3/trial" ] || exit; done' fsvs-trial "$@" </dev/null >/dev/null 2>&1 &
            """;

    /** The boot has been planned from the units as the trial had them, so what is enabled again has to be added to it. */
    private static final String REPLAN_BOOT = """
            systemctl daemon-reload
            target=$(systemctl get-default)
            ! systemctl list-jobs --no-legend "$target" | grep -q start || systemctl start --no-block "$target"
            """;

    private final TrialFiles files;
    private final String executable;

    public TrialTimer(TrialFiles files, String executable) {
        this.files = files;
        this.executable = executable;
    }

    private String lockFile() {
        return files.file("trial-timer.lock");
    }

    /** A running timer holds a lock. */
    public boolean isRunning() {
        try (Lock free = Lock.tryTake(lockFile(), "try")) {
            return free == null;
        }
    }

    /**
     * Makes sure that a timer runs, and that a boot takes the trial back if that can be arranged. The caller holds the
     * trial's lock, which keeps a timer from leaving, and then stores the trial.
     *
     * @return whether a boot takes it back
     */
    public boolean arm(CommandPlace place) {
        boolean survivesReboot = new TrialBootUnit(files).install(executable, place.root());
        if (!isRunning()) {
            start(place);
            long start = System.nanoTime();
            while (!isRunning()) {
                if (System.nanoTime() - start > LONGEST_START.toNanos()) {
                    throw new Failure("The timer did not start, so nothing is on trial and nothing was reloaded.");
                }
                LockSupport.parkNanos(20_000_000);
            }
        }
        return survivesReboot;
    }

    /** Starts a timer for a trial that has lost its own, as in a reboot without systemd. */
    public void revive() {
        Trial trial = files.trial();
        if (trial != null && !isRunning()) {
            start(trial.setting().place());
        }
    }

    private void start(CommandPlace place) {
        if (!(isSystemdUsable() && startUnit(place))) {
            // The deadline of a program that has called us must not end the timer.
            ProgramRunner.of(Program.of(List.of("/bin/sh", "-c", DETACH, "fsvs", executable, COMMAND, files.folder()))
                            .in("/", place.variables()))
                    .outliveDeadlines()
                    .run()
                    .requireSuccess("Starting the timer");
        }
    }

    /** A unit sees the mounts of process 1, which must therefore be ours. */
    private static boolean isSystemdUsable() {
        return Host.uid() == 0
                && ServiceReload.systemdRuns()
                && Objects.equals(HostPaths.readLink("/proc/1/ns/mnt"), HostPaths.readLink("/proc/self/ns/mnt"));
    }

    /** {@code KillMode} spares a daemon that a reload has started. After a boot, {@code notify} may need the network. */
    private boolean startUnit(CommandPlace place) {
        List<String> words = new ArrayList<>(List.of(
                "systemd-run",
                "--quiet",
                "--collect",
                "--no-block",
                "--description=Take back a change that is not confirmed",
                "--unit=fsvs-trial-timer-" + Long.toHexString(System.nanoTime())));
        List<String> properties = new ArrayList<>(List.of(
                "Restart=on-failure",
                "RestartSec=1",
                "StartLimitIntervalSec=0",
                "KillMode=process",
                "IgnoreOnIsolate=yes",
                "OOMScoreAdjust=-500"));
        Trial trial = files.trial();
        if (trial != null && trial.phase() == Trial.Phase.RELOADING) {
            properties.add("After=network.target");
        }
        properties.forEach(property -> words.add("--property=" + property));
        words.addAll(List.of(executable, COMMAND, files.folder().replace("$", "$$")));
        return place.runner(Program.of(words)).run().succeeded();
    }

    /** Puts the files back early in a boot, and leaves the reloads and the news to a timer that starts later. */
    public void afterReboot() {
        try {
            new TrialRollback(files)
                    .atBoot()
                    .filter(trial -> trial.changes().stream()
                            .anyMatch(change ->
                                    change.path().under(trial.root()).matches("(?s).*/systemd/.*|/etc/fstab")))
                    .ifPresent(trial -> trial.setting().place().run(REPLAN_BOOT));
        } finally {
            revive();
        }
    }

    /** The timer's own work. It returns once there is no trial, or at once if another timer runs. */
    public void serve(Monitor monitor) {
        Lock own;
        try {
            own = Lock.take(lockFile(), COMMAND, Duration.ofSeconds(2), monitor);
        } catch (Failure anotherRunsOrTheSpoolIsGone) {
            return;
        }
        boolean failing = false;
        while (HostFiles.isDirectory(files.folder())) {
            // It ends here when the system shuts down.
            monitor.advance(0, 0);
            Trial trial = files.trial();
            if (trial == null) {
                try (Lock _ = files.lock()) {
                    if (files.trial() == null) {
                        files.end();
                        own.close();
                        return;
                    }
                }
            } else if (trial.isRunning() && trial.deadline().left().isPositive()) {
                LockSupport.parkNanos(
                        Math.min(POLL.toNanos(), trial.deadline().left().toNanos()));
            } else {
                failing = !takeBack(trial, failing);
            }
        }
    }

    /** Whether it succeeded. A failure is told once, and then it is tried again and again. */
    private boolean takeBack(Trial trial, boolean failedBefore) {
        try {
            new TrialRollback(files).ifDue();
            return true;
        } catch (Failure e) {
            if (!failedBefore) {
                TrialRollback.tell(
                        trial,
                        OsText.printable(
                                "The trial in " + trial.root() + " cannot be taken back yet; fsvs keeps trying.\n\n"
                                        + e.getMessage() + "\n",
                                "\n"));
            }
            LockSupport.parkNanos(RETRY.toNanos());
            return false;
        }
    }
}
