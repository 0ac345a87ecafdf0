package fsvs.internal.engine.update;

import fsvs.config.Locations;
import fsvs.config.Option;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.HookPlaces;
import fsvs.internal.system.services.ValidatorFiles;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The settings that control working copies on this host, where the conf area lies in the tree, as in /etc. They are
 * versioned like any file. But an old or another host's version would point the next hook at another repository, or
 * switch its patterns or secrets policy off. So one is replaced only when the command line names it. The same holds for
 * the hook files that are there, without which a rollback would end the automatic commits.
 */
public final class ProtectedSettings {
    private static final List<String> SHARED = List.of("config", "groups", "Pipes", "svn", ValidatorFiles.FOLDER);

    private final List<TreePath> settings = new ArrayList<>();
    private final @Nullable TreePath area;
    private final Set<TreePath> hooks;

    public ProtectedSettings(CopyLocation place, SecretsPolicy policy) {
        Locations locations = place.locations();
        this.area = HostPaths.within(place.root(), locations.conf());
        this.hooks = HookPlaces.presentIn(place);
        settings.addAll(hooks);
        List<String> places = new ArrayList<>(List.of(place.conf().folder()));
        SHARED.forEach(name -> places.add(HostPaths.join(locations.conf(), name)));
        for (String name : area == null ? List.<String>of() : HostFiles.list(locations.conf())) {
            if (Md5.parse(name) != null && HostFiles.exists(locations.spoolOfHash(name) + "/dir")) {
                places.add(HostPaths.join(locations.conf(), name));
            }
        }
        String configDirectory = place.options().text(Option.CONFIG_DIR);
        if (!configDirectory.isEmpty()) {
            places.add(HostPaths.real(configDirectory));
        }
        String recipients = policy.recipient();
        if (recipients.startsWith("/")) {
            places.add(HostPaths.real(recipients));
        }
        for (String setting : places) {
            TreePath inside = HostPaths.within(place.root(), setting);
            if (inside != null && !inside.isRoot()) {
                settings.add(inside);
            }
        }
    }

    public boolean covers(TreePath path) {
        return settings.stream().anyMatch(setting -> setting.contains(path));
    }

    boolean isHook(TreePath path) {
        return hooks.contains(path);
    }

    boolean anyAtOrBelow(TreePath top) {
        return covers(top) || settings.stream().anyMatch(top::contains);
    }

    /** Whether a path from the command line names a setting: itself, or a directory of the conf area that holds it. */
    public boolean isNamedBy(TreePath given, TreePath setting) {
        return given.contains(setting) && (covers(given) || (!given.isRoot() && given.equals(area)));
    }

    /** @param advice says what replaces one after all */
    public static void announce(CopyLocation place, Collection<TreePath> passedOver, String advice) {
        place.list(
                "Passed over these settings of fsvs itself, hooks included, which stay as they are on this host. "
                        + advice,
                passedOver);
    }
}
