package fsvs.internal.command.mirror;

import fsvs.config.UrlSpec;
import fsvs.internal.feature.rebuild.Leftover;
import fsvs.internal.feature.rebuild.Rebuild;
import fsvs.internal.feature.rebuild.RebuildPlan;
import fsvs.internal.feature.rebuild.RebuildRequest;
import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.system.accounts.AccountMerge;
import fsvs.internal.system.accounts.Renumbering;
import fsvs.internal.system.installers.WantedPackage;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The plan and the result of a rebuild as JSON objects. */
final class RebuildJson {
    private RebuildJson() {}

    private static Map<String, Object> object(String type, Object... fields) {
        Map<String, Object> object = new LinkedHashMap<>(Map.of("type", type));
        for (int at = 0; at < fields.length; at += 2) {
            object.put((String) fields[at], fields[at + 1]);
        }
        return object;
    }

    static List<Map<String, Object>> of(RebuildPlan plan, String root, RebuildRequest request) {
        List<Map<String, Object>> objects = new ArrayList<>();
        objects.add(object(
                "plan",
                "root",
                root,
                "source",
                UrlSpec.withoutPassword(request.source()),
                "revision",
                plan.revision(),
                "clone",
                request.isClone(),
                "packages_recorded",
                plan.packages().recorded()));
        AccountMerge accounts = plan.accounts();
        accounts.addedUsers().forEach(name -> objects.add(object("user", "name", name, "action", "add")));
        accounts.keptPasswords().forEach(name -> objects.add(object("user", "name", name, "action", "keep-password")));
        accounts.addedGroups().forEach(name -> objects.add(object("group", "name", name, "action", "add")));
        accounts.renumbered()
                .forEach(one -> objects.add(object(
                        "renumbered",
                        "kind",
                        one.subject().label(),
                        "name",
                        one.name(),
                        "from",
                        one.from(),
                        "to",
                        one.to())));
        Renumbering.mends(accounts.renumbered())
                .forEach(mend ->
                        objects.add(object("mend", "name", mend.account().name(), "command", mend.command())));
        plan.homes().forEach(user -> objects.add(object("home", "name", user.name(), "path", user.home())));
        plan.packages().architectures().forEach(name -> objects.add(object("architecture", "name", name)));
        for (WantedPackage one : plan.packages().wanted()) {
            if (plan.installs().contains(one) || one.held()) {
                objects.add(object(
                        "package",
                        "name",
                        one.id(),
                        "action",
                        plan.installs().contains(one) ? "install" : "keep",
                        "held",
                        one.held()));
            }
        }
        plan.packages()
                .boot()
                .forEach(name -> objects.add(object("package", "name", name, "action", "skip", "held", false)));
        for (FileDecision file : plan.files()) {
            objects.add(object(
                    "file",
                    "path",
                    file.path().under(root),
                    "action",
                    file.action().label(),
                    "reason",
                    file.reason(),
                    "lines",
                    file.lines()));
        }
        plan.absent().forEach(one -> objects.add(object("missing", "path", one.subject(), "reason", one.reason())));
        plan.copiedSecrets().forEach(path -> objects.add(object("copied-secret", "path", path.under(root))));
        plan.notes().forEach(note -> objects.add(object("note", "text", note)));
        return objects;
    }

    static List<Map<String, Object>> of(Rebuild.Result result) {
        List<Map<String, Object>> objects = new ArrayList<>();
        result.leftovers()
                .forEach(one -> objects.add(
                        object("left", "kind", one.topic().label(), "subject", one.subject(), "reason", one.reason())));
        objects.add(object("done", "ok", result.leftovers().stream().noneMatch(Leftover::isFailure)));
        result.committed().ifPresent(revision -> objects.getLast().put("revision", revision));
        return objects;
    }
}
