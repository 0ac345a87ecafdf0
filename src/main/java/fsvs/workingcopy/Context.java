package fsvs.workingcopy;

import fsvs.config.ConfFolder;
import fsvs.config.Locations;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostPaths;
import fsvs.repository.Access;
import fsvs.spool.Spool;
import fsvs.tree.Monitor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What a command knows before it has found a working copy.
 *
 * @param options from the command line, the environment and the global config file
 * @param monitors makes the monitor for the options in force, which a working copy's config file adds to
 */
public record Context(
        Options options, Locations locations, Function<Options, Monitor> monitors, Access.@Nullable Prompt prompt) {
    /** Reads the global config file. A softroot that it sets moves the conf area, but the file is not read anew. */
    public static Context of(Options given, Function<Options, Monitor> monitors, Access.@Nullable Prompt prompt) {
        Options options = given.withFile(
                Options.Source.GLOBAL_FILE, HostPaths.join(Locations.of(given).conf(), "config"));
        return new Context(options, Locations.of(options), monitors, prompt);
    }

    public Context with(Option option, String value) {
        return new Context(options.with(option, value), locations, monitors, prompt);
    }

    /** The tree at a resolved path, with the options of its own config file. */
    CopyLocation place(String root) {
        Options inForce = options.withFile(Options.Source.COPY_FILE, HostPaths.join(locations.confOf(root), "config"));
        Monitor monitor = monitors.apply(inForce);
        ConfFolder conf = new ConfFolder(locations, root, monitor);
        inForce.warnOfDoubts(monitor);
        return new CopyLocation(root, locations, conf, new Spool(root, locations::spoolOf), inForce, monitor, prompt);
    }
}
