package fsvs.internal.system.packages;

import fsvs.internal.base.process.ProgramResult;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** What the databases share: running their programs and reading their text files. */
final class PackageTools {
    /** Far longer than a query takes, and shorter than a hook's time, so that a stuck database does not cost the commit. */
    private static final Duration QUERY_DEADLINE = Duration.ofSeconds(10);

    private PackageTools() {}

    /** The standard output of a query. It fails with what the program has said. */
    static String query(List<String> words) {
        ProgramResult result =
                runner(Program.of(words)).deadline(QUERY_DEADLINE).run();
        if (!result.succeeded()) {
            String said = result.timedOut()
                    ? "It did not answer in time."
                    : result.errors().toString().strip();
            throw new Failure(words.getFirst() + " failed: " + said);
        }
        return result.text();
    }

    /** A package manager may run its hooks with any PATH. */
    static ProgramRunner runner(Program program) {
        return ProgramRunner.of(program).errors(ProgramRunner.Errors.CAPTURED).environment(variables -> {
            variables.put("PATH", variables.getOrDefault("PATH", "/usr/sbin") + ":/usr/bin:/bin");
            variables.put("LC_ALL", "C");
        });
    }

    /** Empty if the file does not exist. */
    static String text(String file) {
        byte[] bytes = HostFiles.read(file);
        return bytes == null ? "" : OsText.decode(bytes);
    }

    /** The lines that are not empty. Only a line feed ends one. */
    static List<String> lines(String text) {
        return Arrays.asList(text.isEmpty() ? new String[0] : text.split("\n", 0));
    }

    /** The paths of the files in a folder that pass a test of their names. */
    static List<String> filesIn(String folder, Predicate<String> wanted) {
        return (HostFiles.isDirectory(folder) ? HostFiles.list(folder) : List.<String>of())
                .stream().filter(wanted).map(name -> folder + "/" + name).toList();
    }
}
