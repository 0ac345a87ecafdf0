package fsvs.hook;

import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.feature.mirror.MirrorCheckup;
import fsvs.internal.feature.vendor.PackageRecorder;
import fsvs.internal.system.trial.Trial;
import fsvs.internal.system.trial.TrialFiles;
import fsvs.internal.system.trial.TrialTimer;
import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.Checkup;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Checks that a working copy can do its job, and changes nothing. */
public final class Doctor {
    private Doctor() {}

    /** @param text what was found; for a fault, also how to mend it */
    public record Finding(String subject, boolean healthy, String text) {}

    public static List<Finding> examine(WorkingCopy copy) {
        List<Finding> findings = new ArrayList<>();
        findings.add(check("conf", () -> Checkup.conf(copy)));
        findings.add(check("spool", () -> Checkup.spool(copy)));
        findings.add(check("repository", () -> Checkup.repositories(copy)));
        if (findings.get(0).healthy() && findings.get(1).healthy()) {
            findings.add(check("tree", () -> Checkup.tree(copy)));
            findings.add(check("secrets", () -> Checkup.secrets(copy)));
            Finding merges = check("merges", () -> merges(copy));
            if (!merges.text().isEmpty()) {
                findings.add(merges);
            }
        }
        findings.add(check("hooks", () -> hooks(copy)));
        if (HostFiles.exists(copy.spool().file(TrialFiles.FILE))) {
            findings.add(check("trial", () -> trial(copy)));
        }
        boolean watched = new WatcherLink(copy.open().place()).live() != null;
        if (watched) {
            findings.add(new Finding("watcher", true, "is running"));
        } else if (HookFiles.enablesWatcher(copy)) {
            findings.add(new Finding(
                    "watcher", false, "is enabled, but does not answer.\n\"systemctl status fsvs-watch\" says why."));
        }
        if (findings.get(0).healthy() && findings.get(2).healthy()) {
            findings.add(check("mirrors", () -> MirrorCheckup.of(copy)));
        }
        return findings;
    }

    private static Finding check(String subject, Supplier<String> examination) {
        try {
            return new Finding(subject, true, examination.get());
        } catch (Failure e) {
            return new Finding(subject, false, e.getMessage());
        }
    }

    private static String trial(WorkingCopy copy) {
        TrialFiles files = TrialFiles.of(copy.spool());
        Trial trial = files.trial();
        if (trial != null && !new TrialTimer(files, HookFiles.ownExecutable()).isRunning()) {
            throw new Failure(
                    "Its timer is not running. \"fsvs try --extend 1s\" starts it again.\n" + trial.describe());
        }
        return trial == null ? "has just ended" : trial.describe();
    }

    /** A waiting merge is worth knowing, but no fault: the service runs with the file that it had. */
    private static String merges(WorkingCopy copy) {
        int waiting = PackageRecorder.waiting(copy).orElse(0);
        return waiting == 0 ? "" : PackageRecorder.waitingLine(waiting);
    }

    private static String hooks(WorkingCopy copy) {
        if (!HookFiles.applyTo(copy)) {
            return "none; they are for the system's /etc or /";
        }
        Map<String, Boolean> files = HookFiles.expected(copy);
        for (Map.Entry<String, Boolean> file : files.entrySet()) {
            byte[] text = HostFiles.read(file.getKey());
            if (text == null) {
                throw new Failure(file.getKey() + " is missing.\n\"fsvs setup " + copy.root() + "\" writes it.");
            }
            if (!file.getKey().endsWith(".timer") && !OsText.decode(text).contains(HookFiles.executable(copy))) {
                throw new Failure(file.getKey() + " does not call " + HookFiles.executable(copy)
                        + ".\nRemove it and run \"fsvs setup " + copy.root() + "\".");
            }
        }
        return String.join(" ", files.keySet());
    }
}
