package fsvs.internal.engine.update;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.content.Merge;
import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;

/** The outside program that the options {@code merge_prg} and {@code merge_opt} ask for. */
public final class MergeProgram {
    private MergeProgram() {}

    public static boolean isChosen(Options options) {
        return !options.text(Option.MERGE_PRG).isEmpty() || options.sourceOf(Option.MERGE_OPT) != null;
    }

    /** @param files the names in a folder of the local, the base and the other version of an entry */
    public static Merge run(CopyLocation place, TreePath path, String folder, List<String> files) {
        Options options = place.options();
        String program = options.text(Option.MERGE_PRG).isEmpty() ? "diff3" : options.text(Option.MERGE_PRG);
        boolean rcs = HostPaths.name(program).equals("merge");
        String first = rcs && options.sourceOf(Option.MERGE_OPT) == null ? "-A" : options.text(Option.MERGE_OPT);
        List<String> words = new ArrayList<>(
                List.of(program.contains("/") ? HostPaths.absolute(program) : program, first, rcs ? "-p" : ""));
        words.removeIf(String::isEmpty);
        files.forEach(name -> words.add(name.startsWith("-") ? "./" + name : name));
        ProgramResult merged = ProgramRunner.of(Program.of(words).in(folder, place.variablesFor(path)))
                .run();
        int status = merged.status();
        if (status > 1) {
            throw new Failure(
                    "\"" + program + "\" failed on \"" + path.dotted() + "\" with exit status " + status + ".");
        }
        // A program that merges in place prints nothing, and that must not pass for a clean, empty result.
        return new Merge(merged.output(), status == 0 && merged.output().length() > 0);
    }
}
