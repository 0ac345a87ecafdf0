package fsvs.internal.command.output;

import fsvs.content.Streams;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.Program;
import fsvs.tree.Kind;
import fsvs.tree.OsText;
import java.time.Instant;

/** Where the messages of {@code -d} go: standard output, a file, a command, or a buffer that is shown after an error. */
public final class DebugLog {
    private final Output output;
    private final String topic;
    private final String destination;
    private final int bufferBytes;
    private final StringBuilder held = new StringBuilder();

    public DebugLog(Output output, String topic, String destination, int bufferKilobytes) {
        this.output = output;
        this.topic = topic;
        this.destination = destination;
        this.bufferBytes = (int) Math.min(bufferKilobytes * 1024L, HostFiles.READ_LIMIT);
    }

    public synchronized void add(String messageTopic, String message) {
        if (!messageTopic.startsWith(topic)) {
            return;
        }
        String line = Instant.now() + " " + messageTopic + ": " + OsText.printable(message, "") + "\n";
        if (destination.isEmpty() && bufferBytes == 0) {
            output.text(line);
        } else {
            held.append(line);
        }
        if (bufferBytes > 0 && held.length() > bufferBytes) {
            held.delete(0, held.indexOf("\n", held.length() - bufferBytes) + 1);
        }
    }

    public synchronized void finish(boolean failed) {
        byte[] text = OsText.encode(bufferBytes > 0 && !failed ? "" : held.toString());
        held.setLength(0);
        if (destination.startsWith("|")) {
            ProgramRunner.of(Program.shell(destination.substring(1)))
                    .input(text)
                    .outputTo(output.stream())
                    .run()
                    .requireSuccess("The debug_output command");
        } else if (destination.isEmpty()) {
            Streams.write(output.stream(), text);
        } else {
            try (OpenFile file = HostFiles.openOrCreate(destination)) {
                if (file.stat().kind() == Kind.FILE) {
                    file.truncate(0);
                    file.writeAt(0, text, 0, text.length);
                } else {
                    Streams.write(output.stream(), text);
                }
            }
        }
    }
}
