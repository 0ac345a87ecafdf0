package fsvs.internal.command.changes;

import fsvs.config.Option;
import fsvs.config.TextFile;
import fsvs.content.Streams;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.UserEditor;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.posix.OpenFile;
import fsvs.posix.TemporaryFolder;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gets the message of a commit from the command line, a file or the user's editor. */
public final class CommitMessage {
    private static final int LIMIT = 1 << 20;
    private static final int MOST_LISTED = 1000;

    private CommitMessage() {}

    /** That of {@code -m} or {@code -F}; null if neither is given. */
    static @Nullable String given(Arguments arguments) {
        if (!arguments.has(Flag.MESSAGE_FILE)) {
            return arguments.message();
        }
        if (arguments.has(Flag.MESSAGE)) {
            throw arguments.usage("Give the message with -m or with -F, not both.");
        }
        return Arguments.paragraphs(arguments.values(Flag.MESSAGE_FILE).stream()
                .map(CommitMessage::read)
                .toList());
    }

    private static String read(String file) {
        byte[] bytes = file.equals("-") ? HostFiles.readAll(OpenFile.standardInput()) : HostFiles.read(file);
        if (bytes == null) {
            throw new Failure("The message file \"" + file + "\" does not exist.");
        }
        return TextFile.decode("\"" + file + "\"", bytes);
    }

    /**
     * Asks the editor. A person at a terminal sees what will be committed, and calls the commit off by writing nothing.
     * A script's editor gets an empty file, and may leave it so.
     */
    static String edited(Invocation call, WorkingCopy copy, List<StatusLine> changes) {
        if (!Host.isTerminal(0)) {
            return edit(call, copy, "");
        }
        List<String> notes = new ArrayList<>(List.of(
                "# Write the message above. Without one, nothing is committed.", "# These lines are left out of it:"));
        changes.stream()
                .limit(MOST_LISTED)
                .forEach(line -> notes.add(("#   " + StatusPrinter.flags(line, false) + "  "
                                + Output.escaped(line.path().dotted()))
                        .stripTrailing()));
        // Only these very lines go, so one that the user starts with # stays.
        Set<String> ours = Set.copyOf(notes);
        String message = edit(call, copy, "\n" + String.join("\n", notes) + "\n")
                .lines()
                .filter(line -> !ours.contains(line.stripTrailing()))
                .dropWhile(String::isBlank)
                .collect(Collectors.joining("\n"));
        if (message.isBlank()) {
            throw new Failure("No message was written, so nothing was committed.");
        }
        return message.stripTrailing() + "\n";
    }

    private static String edit(Invocation call, WorkingCopy copy, String start) {
        String editor = UserEditor.of(copy.options());
        if (editor.isEmpty()) {
            throw new Failure("A commit needs a message. Give it with -m or -F, or set EDITOR.");
        }
        try (TemporaryFolder folder = new TemporaryFolder()) {
            String file = folder.write("commit-message", out -> Streams.write(out, OsText.encode(start)));
            call.output().flush();
            int status = ProgramRunner.shell(editor + " \"$1\"", file)
                    .inheritInput()
                    .inheritOutput()
                    .run()
                    .status();
            if (status != 0) {
                throw new Failure("The editor \"" + editor + "\" ended with exit status " + status
                        + ", so nothing was committed.");
            }
            return TextFile.decode("The commit message", Objects.requireNonNullElse(HostFiles.read(file), new byte[0]));
        }
    }

    /** The message as Subversion takes it: UTF-8 with LF line ends. */
    public static String checked(String message, WorkingCopy copy) {
        if (message.isEmpty() && !copy.options().isOn(Option.EMPTY_MESSAGE)) {
            throw new Failure("The commit message is empty, which the option empty_message forbids.");
        }
        if (message.length() > LIMIT) {
            throw new Failure("The commit message is longer than the limit of 1 MiB.");
        }
        String charset = copy.options().text(Option.CHARSET);
        if (!OsText.isUnicode(message) && charset.isEmpty()) {
            throw new Failure(
                    "The commit message is not UTF-8. Convert it, for example with \"iconv -f WINDOWS-1252\".");
        }
        String text =
                OsText.isUnicode(message) ? message : new String(OsText.encode(message), Charset.forName(charset));
        return text.replace("\r\n", "\n").replace('\r', '\n');
    }
}
