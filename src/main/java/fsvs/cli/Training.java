package fsvs.cli;

import fsvs.config.TextFile;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Program;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs command lines, one for each line of standard input with tabs between the words, in one process. The build uses
 * it to record which classes the commands need, for the image's start-up cache.
 */
public final class Training {
    private Training() {}

    public static void main(String[] unused) {
        for (TextFile.Line line : TextFile.lines("standard input", HostFiles.readAll(OpenFile.standardInput()))) {
            String[] words = line.text().split("\t", -1);
            AtomicInteger status = new AtomicInteger();
            if (words[0].equals("sh")) {
                status.set(Program.waitFor(Program.start(Program.shell(words[1]).builder())));
            } else {
                Main.await(Main.start(words, status::set), 0);
            }
            if (status.get() == Exit.ERROR) {
                throw line.failure("the command failed");
            }
        }
    }
}
