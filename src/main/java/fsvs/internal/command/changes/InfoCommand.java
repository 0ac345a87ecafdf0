package fsvs.internal.command.changes;

import fsvs.config.Option;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.command.output.MetadataText;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.output.StatusJson;
import fsvs.internal.command.output.StatusPrinter;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.spool.Mark;
import fsvs.spool.Tracked;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Warning;
import fsvs.workingcopy.Details;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.WorkingCopy;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** {@code info}. It shows the recorded state, and for a new entry what is on disk. */
final class InfoCommand {
    /** FSVS's bits and names, in its order. */
    private static final List<Bit> STATUS = List.of(
            new Bit(0x1, "new", Delta.NEW),
            new Bit(0x2, "removed", Delta.DELETED),
            new Bit(0x4, "changed", Delta.CONTENT),
            new Bit(0x40, "owner", Delta.OWNER),
            new Bit(0x80, "group", Delta.GROUP),
            new Bit(0x20, "mtime", Delta.MTIME),
            new Bit(0x100, "umode", Delta.MODE),
            new Bit(0x200, "props", Delta.PROPERTIES),
            new Bit(0x8, "likely", Delta.UNCHECKED),
            new Bit(0x10000, "attributes", Delta.ATTRIBUTES));

    private static final Map<Mark, String> MARKS = new EnumMap<>(Map.of(
            Mark.UNVERSION,
            "unversion",
            Mark.ADD,
            "add",
            Mark.PROPERTIES,
            "push_props",
            Mark.COPY_ROOT,
            "copy_base",
            Mark.COPIED,
            "copy_sub",
            Mark.CONFLICT,
            "conflict",
            Mark.UNSETTLED,
            "unsettled"));

    private record Bit(int value, String name, Delta delta) {}

    static final Command INFO = new Command(
            "info",
            "[PATH...]",
            "Show what is recorded of entries. -R adds a directory's entries, -R -R all below it.",
            "fsvs info /etc/passwd",
            List.of(Flag.DEEPER, Flag.JSON),
            InfoCommand::run);

    private InfoCommand() {}

    private static int run(Invocation call) {
        List<String> paths = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(paths)) {
            if (copy.urls().all().isEmpty()) {
                copy.monitor().warn(Warning.NO_URLLIST, "No URLs are defined.");
            }
            Status status = Status.of(copy, Scope.of(Invocation.known(copy, paths), call.depth(0)), true);
            StatusPrinter printer = call.printer(copy, new PathDisplay(copy, paths));
            MetadataText facts = new MetadataText();
            JsonLines json = call.json();
            for (StatusLine line : status.lines()) {
                Details details = Details.of(copy, line);
                if (json != null) {
                    json.print(StatusPrinter.withLayer(
                            StatusJson.info(copy, line, printer.paths().of(line.path()), details), copy, line));
                    continue;
                }
                printer.print(
                        new StatusLine(line.record(), line.deltas(), details.kind(), details.size(), line.group()));
                fields(copy, line, details, facts)
                        .forEach((name, value) -> call.output()
                                .line("   " + name + "\t" + call.output().safe(value)));
                call.output().line("");
            }
            call.report(printer.paths(), List.of(), status.problems());
            return status.problems().isEmpty() ? ExitStatus.OK : ExitStatus.ERROR;
        }
    }

    private static Map<String, String> fields(WorkingCopy copy, StatusLine line, Details details, MetadataText facts) {
        Tracked record = line.record();
        Metadata metadata = details.metadata();
        Map<String, String> fields = new LinkedHashMap<>();
        fields.put("Type:   ", MetadataText.typeName(details.kind()));
        if (details.kind() == Kind.DIRECTORY) {
            fields.put("ChildCount:", Integer.toString(details.children()));
        }
        fields.put("URL:   ", Objects.requireNonNullElse(Status.urlOf(copy, record), "(none)"));
        if (copy.options().isOn(Option.JOINED)) {
            fields.put("Layer: ", Objects.requireNonNullElse(Status.layerOf(copy, record), "(none)"));
        }
        Map<Integer, String> status = new LinkedHashMap<>();
        STATUS.stream()
                .filter(bit -> line.has(bit.delta()) || (bit.delta() == Delta.CONTENT && line.has(Delta.CHILDREN)))
                .forEach(bit -> status.put(bit.value(), bit.name()));
        fields.put("Status:", bits(status, "unmodified"));
        Map<Integer, String> marks = new LinkedHashMap<>();
        MARKS.forEach((mark, name) -> marks.compute(mark.bit(), (key, none) -> record.has(mark) ? name : null));
        fields.put("Flags:", bits(marks, "none"));
        if (record.isCopy()) {
            fields.put("Copyfrom:", "rev. " + record.revision() + " of " + Status.sourceOf(copy, record));
        }
        fields.put("Dev:  ", Long.toString(details.device()));
        fields.put("Inode:  ", Long.toUnsignedString(details.stamp().inode()));
        fields.put("Mode:  ", MetadataText.mode(details.kind().typeBits() | metadata.mode()));
        fields.put("UID/GID:", facts.user(metadata.uid()) + "/" + facts.group(metadata.gid()));
        fields.put("MTime:  ", facts.time(metadata.mtime()));
        fields.put("CTime:  ", facts.time(details.stamp().ctime()));
        fields.put("WAA-Path:", copy.spool().folderOf(line.path()) + "/");
        if (line.path().isRoot()) {
            fields.put("Conf-Path:", copy.conf().folder() + "/");
        }
        fields.put("Revision:", Long.toString(record.touched()));
        if (details.kind() == Kind.FILE) {
            fields.put(
                    "Repos-MD5:",
                    Objects.requireNonNullElse(details.md5(), new Md5(0, 0)).toString());
        }
        if (record.base() != null && record.base().content() instanceof Content.Device device) {
            fields.put("Device nr.:", device.major() + ":" + device.minor());
        } else {
            fields.put("Size:  ", Long.toString(details.size()));
        }
        return fields;
    }

    private static String bits(Map<Integer, String> set, String none) {
        return "0x"
                + Integer.toHexString(set.keySet().stream().reduce(0, Integer::sum))
                        .toUpperCase(Locale.ROOT) + " (" + (set.isEmpty() ? none : String.join(", ", set.values()))
                + ")";
    }
}
