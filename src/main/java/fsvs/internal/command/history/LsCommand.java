package fsvs.internal.command.history;

import fsvs.config.Option;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.Colour;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.Output;
import fsvs.internal.feature.history.RevisionContents;
import fsvs.internal.feature.history.RevisionContents.Reach;
import fsvs.internal.feature.history.UrlHistories;
import fsvs.internal.svn.history.PastEntry;
import fsvs.posix.Accounts;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/** {@code ls}. */
final class LsCommand {
    private static final Flag RECURSIVE = new Flag("-R", "", "List all that lies below, too.");
    private static final Flag LONG = new Flag("-l", "", "Show mode, owner, group, size and mtime.");

    static final Command LS = new Command(
            "ls",
            "[-r REV] [-R] [-l] [PATH]",
            "List a directory as the repository has it. Without -r that is the newest revision, or for a deleted path the"
                    + " last one that had it.",
            "fsvs ls -l -r '{yesterday}' /etc/ssh",
            List.of(Flag.REVISION, RECURSIVE, LONG, Flag.URL, Flag.JSON),
            LsCommand::run);

    private LsCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> paths = arguments.operands(0, 1);
        // Before the command's name, -R is FSVS's flag.
        boolean recursive = arguments.has(RECURSIVE) || arguments.has(Flag.DEEPER);
        try (WorkingCopy copy = call.copyHolding(paths);
                UrlHistories histories = new UrlHistories(copy, call.selectedUrl(copy))) {
            TreePath top = Invocation.places(copy, paths).getFirst();
            Reach reach = recursive ? Reach.EVERYTHING : Reach.OWN_ENTRIES;
            RevisionContents contents = RevisionContents.of(histories, top, call.revision(), reach);
            Function<PastEntry, String> name = entry -> entry.path().equals(contents.top()) && !paths.isEmpty()
                    ? paths.getFirst()
                    : PlainTreeArguments.shown(contents.top().relativize(entry.path()));
            Output output = call.output();
            JsonLines json = call.json();
            boolean coloured =
                    Colour.wanted(Option.STAT_COLOR, copy.options().isOn(Option.STAT_COLOR), copy.options(), output);
            List<String> columns = json == null && arguments.has(LONG) ? columns(contents.entries()) : List.of();
            call.page();
            for (int i = 0; i < contents.entries().size(); i++) {
                PastEntry entry = contents.entries().get(i);
                if (json != null) {
                    json.print(HistoryJson.listed(entry, name.apply(entry), sizeOf(entry)));
                    continue;
                }
                String shown = output.safe(name.apply(entry));
                shown = !entry.isDirectory() ? shown : (coloured ? Colour.BLUE.paint(shown) : shown) + "/";
                String arrow = entry.entry().content() instanceof Content.Symlink(Bytes target) ? " -> " + target : "";
                output.line(columns.isEmpty() ? shown : output.safe(columns.get(i)) + shown + output.safe(arrow));
            }
            return ExitStatus.OK;
        }
    }

    private static long sizeOf(PastEntry entry) {
        if (entry.entry().content() instanceof Content.Symlink link) {
            return link.target().length();
        }
        return entry.entry().kind() == Kind.FILE ? entry.size() : 0;
    }

    /** The aligned columns that -l prints before each name. */
    private static List<String> columns(List<PastEntry> entries) {
        Accounts accounts = Accounts.ofSystem();
        List<List<String>> rows =
                entries.stream().map(one -> cells(one, accounts)).toList();
        int size = 3;
        int[] widths = new int[5];
        rows.forEach(row -> Arrays.setAll(
                widths, column -> Math.max(widths[column], row.get(column).length())));
        List<String> lines = new ArrayList<>();
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < widths.length; column++) {
                String padding = " ".repeat(widths[column] - row.get(column).length());
                line.append(column == size ? padding + row.get(column) : row.get(column) + padding)
                        .append(' ');
            }
            lines.add(line.toString());
        }
        return lines;
    }

    private static List<String> cells(PastEntry past, Accounts accounts) {
        Entry entry = past.entry();
        String user = nameOf(entry.metadata().uid(), accounts.users());
        String group = nameOf(entry.metadata().gid(), accounts.groups());
        String size = entry.content() instanceof Content.Device device
                ? device.major() + "," + device.minor()
                : Long.toString(sizeOf(past));
        return List.of(
                permissions(entry),
                user,
                group,
                size,
                RevisionText.minuteOf(entry.metadata().mtime()));
    }

    private static String nameOf(int id, Accounts.Names names) {
        return Objects.requireNonNullElse(names.name(id), Integer.toUnsignedString(id));
    }

    /** As the system's {@code ls} writes type and mode, with a plus for an ACL. */
    private static String permissions(Entry entry) {
        int mode = entry.metadata().mode();
        StringBuilder text = new StringBuilder()
                .append(
                        switch (entry.kind()) {
                            case FILE -> '-';
                            case DIRECTORY -> 'd';
                            case SYMLINK -> 'l';
                            case CHAR_DEVICE -> 'c';
                            case BLOCK_DEVICE -> 'b';
                            case FIFO -> 'p';
                        });
        for (int who = 2; who >= 0; who--) {
            int bits = mode >> (3 * who);
            boolean special = (mode & (01000 << who)) != 0;
            text.append((bits & 4) == 0 ? '-' : 'r')
                    .append((bits & 2) == 0 ? '-' : 'w')
                    .append((!special ? "-x" : who == 0 ? "Tt" : "Ss").charAt(bits & 1));
        }
        Metadata metadata = entry.metadata();
        return text + (metadata.has(Attribute.ACCESS_ACL) || metadata.has(Attribute.DEFAULT_ACL) ? "+" : "");
    }
}
