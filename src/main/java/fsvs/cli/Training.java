package fsvs.cli;

import fsvs.config.TextFile;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Program;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Runs command lines, one for each line of standard input with tabs between the words, in one process. The build uses
 * it to record which classes the commands need, for the image's start-up cache.
 */
public final class Training {
    private Training() {}

    public static void main(String[] unused) {
        for (TextFile.Line line : TextFile.lines("standard input", HostFiles.readAll(OpenFile.standardInput()))) {
            String[] words = line.text().split("\t", -1);
            int status = words[0].equals("sh")
                    ? Program.waitFor(Program.start(Program.shell(words[1]).builder()))
                    : Main.run(words, new AtomicBoolean());
            if (status == Exit.ERROR) {
                throw line.failure("the command failed");
            }
        }
    }
}
