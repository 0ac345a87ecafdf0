package fsvs.internal.command.history;

import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.changes.CommitMessage;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.feature.history.Authorship;
import fsvs.internal.feature.history.Tagging;
import fsvs.internal.feature.history.UrlHistories;
import fsvs.posix.HostFiles;
import fsvs.repository.TimeText;
import fsvs.repository.Transaction;
import fsvs.workingcopy.WorkingCopy;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** {@code tag}. */
final class TagCommand {
    private static final Flag LIST =
            new Flag("--list", "", "List the tags, each with its revision and the time of that.");
    private static final Flag DELETE = new Flag("--delete", "", "Delete the tag.");

    static final Command TAG = new Command(
            "tag",
            "NAME [-r REV] [DIR]\n--list [DIR]\n--delete NAME [DIR]",
            "Give a revision a name, which works wherever a revision does. By default it is the one that this copy last"
                    + " committed or was updated to. Tags are kept in the repository, so setting or deleting one makes a revision.",
            "fsvs tag before-upgrade /etc",
            List.of(Flag.REVISION, LIST, DELETE, Flag.MESSAGE, Flag.URL, Flag.JSON),
            TagCommand::run);

    private TagCommand() {}

    private static int run(Invocation call) {
        Arguments arguments = call.arguments();
        if (arguments.has(LIST) && arguments.has(DELETE)) {
            throw arguments.usage("Give --list or --delete, not both.");
        }
        if (arguments.has(LIST)
                || (arguments.operands().isEmpty()
                        && Stream.of(DELETE, Flag.REVISION, Flag.MESSAGE).noneMatch(arguments::has))) {
            arguments.ignore(Flag.REVISION, Flag.MESSAGE);
            return list(call, arguments.operands(0, 1));
        }
        List<String> operands = arguments.operands(1, 2);
        try (Authorship by = Authorship.of(copyAt(call, operands.subList(1, operands.size())))) {
            WorkingCopy copy = by.copy();
            String name = operands.getFirst();
            String comment = Objects.requireNonNullElse(arguments.message(), "");
            Revision revision = call.revision();
            UrlSpec url = call.selectedUrl(copy);
            String checked = comment.isEmpty() ? "" : CommitMessage.checked(comment, copy);
            Tagging.Request request = new Tagging.Request(name, revision, url, checked);
            Map<String, Object> result = new LinkedHashMap<>(Map.of("name", name));
            Transaction.Committed committed;
            String summary;
            if (arguments.has(DELETE)) {
                arguments.ignore(Flag.REVISION);
                committed = Tagging.delete(by, request);
                summary = "Deleted the tag " + name + ".";
            } else {
                Tagging.Result added = Tagging.add(by, request);
                committed = added.committed();
                summary = "Tagged revision " + added.revision() + " as " + name + ".";
                result.put("revision", added.revision());
            }
            result.put("committed", committed.revision());
            JsonLines json = call.json();
            if (json != null) {
                json.print(result);
            } else if (call.verbosity(copy.options()).showsLines()) {
                call.output().line(call.output().safe(summary));
            }
            if (!committed.warning().isEmpty()) {
                call.output().error("WARNING: " + committed.warning());
            }
            return ExitStatus.OK;
        }
    }

    /** Opens the copy. The operand must be a directory, since a git user may have put a revision there. */
    private static WorkingCopy copyAt(Invocation call, List<String> directory) {
        if (!directory.isEmpty() && !HostFiles.isDirectory(directory.getFirst())) {
            throw call.arguments()
                    .usage("\"" + directory.getFirst() + "\" is not a directory. A revision is given with -r.");
        }
        return call.copyHolding(directory);
    }

    private static int list(Invocation call, List<String> directory) {
        try (WorkingCopy copy = copyAt(call, directory);
                UrlHistories histories = new UrlHistories(copy, call.selectedUrl(copy))) {
            List<Tagging.Tag> tags = Tagging.list(histories);
            int width = tags.stream().mapToInt(tag -> tag.name().length()).max().orElse(0);
            JsonLines json = call.json();
            call.page();
            for (Tagging.Tag tag : tags) {
                Instant time = TimeText.parse(tag.date());
                if (json != null) {
                    json.print(HistoryJson.tag(tag));
                } else {
                    String padded = call.output().safe(tag.name())
                            + " ".repeat(width - tag.name().length() + 2);
                    OptionalLong number = tag.revision();
                    String revision = number.isEmpty() ? "(its revision is gone)" : "r" + number.getAsLong();
                    call.output().line(padded + revision + (time == null ? "" : "  " + RevisionText.minuteOf(time)));
                }
            }
            return ExitStatus.OK;
        }
    }
}
