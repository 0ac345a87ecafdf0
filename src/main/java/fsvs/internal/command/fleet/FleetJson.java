package fsvs.internal.command.fleet;

import fsvs.config.UrlSpec;
import fsvs.internal.feature.fleet.Drift;
import fsvs.internal.feature.fleet.Fleet;
import fsvs.internal.feature.fleet.FleetCommit;
import fsvs.internal.feature.fleet.HostStatus;
import fsvs.tree.TreePath;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The JSON objects of the fleet's commands; docs/json.md describes them. */
final class FleetJson {
    private FleetJson() {}

    static Map<String, Object> standing(HostStatus standing) {
        Fleet.Host host = standing.host();
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("host", host.name());
        object.put("revision", host.folder().changed());
        host.folder().date().ifPresent(date -> object.put("date", date.toString()));
        object.put("author", host.folder().author());
        standing.overrides().ifPresent(count -> object.put("overrides", count));
        if (standing.mergesWaiting() > 0) {
            object.put("merges_waiting", standing.mergesWaiting());
        }
        object.put(
                "bases",
                standing.behind().entrySet().stream()
                        .map(base -> base(base.getKey(), base.getValue()))
                        .toList());
        if (!host.problem().isEmpty()) {
            object.put("problem", host.problem());
        }
        return object;
    }

    private static Map<String, Object> base(Fleet.Base base, int behind) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("name", base.name());
        object.put("url", UrlSpec.withoutPassword(base.url()));
        object.put("revision", base.revision());
        object.put("behind", behind);
        return object;
    }

    static Map<String, Object> spread(Drift.Spread spread) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("path", spread.path().toString());
        object.put("groups", spread.groups().stream().map(FleetJson::group).toList());
        return object;
    }

    private static Map<String, Object> group(Drift.Group group) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("hosts", group.hosts().stream().map(Fleet.Host::name).toList());
        object.put("present", group.version() != null);
        object.put("diff", group.diff());
        return object;
    }

    static Map<String, Object> report(Fleet fleet, List<HostStatus> standings, Drift drift, List<FleetCommit> events) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("url", fleet.shownUrl());
        object.put("revision", fleet.revision());
        object.put("hosts", standings.stream().map(FleetJson::standing).toList());
        object.put("paths", drift.spreads().stream().map(FleetJson::spread).toList());
        object.put("commits", events.stream().map(FleetJson::event).toList());
        return object;
    }

    private static Map<String, Object> event(FleetCommit event) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("revision", event.commit().revision());
        object.put("date", event.commit().date());
        object.put("author", event.commit().author());
        object.put(event.base() ? "base" : "host", event.tree());
        object.put("message", event.commit().message().lines().findFirst().orElse(""));
        object.put("paths", event.paths().stream().map(TreePath::toString).toList());
        return object;
    }
}
