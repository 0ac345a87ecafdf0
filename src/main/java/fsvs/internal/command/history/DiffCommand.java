package fsvs.internal.command.history;

import static java.util.Objects.requireNonNull;

import fsvs.config.Revision;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.DiffText;
import fsvs.internal.command.output.MetadataText;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.command.vendor.VendorCommands;
import fsvs.internal.command.vendor.VendorViews;
import fsvs.repository.SpecialText;
import fsvs.scan.Scope;
import fsvs.tree.Content;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Differences;
import fsvs.workingcopy.WorkingCopy;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Objects;

/** {@code diff}: which pairs are shown, and the lines that FSVS puts around them. */
final class DiffCommand {

    static final Command DIFF = new Command(
            "diff",
            "[-r REV[:REV]] [PATH...]",
            "Show changes as unified diffs. It compares the disk with the last commit or with one revision, or two revisions. What changed in mode, owner, attributes or type is shown too, and with -v the rest of the metadata.",
            "fsvs diff -r '{2026-05-01}' /etc/fstab",
            List.of(Flag.REVISION, Flag.LESS_DEEP, Flag.VENDOR, Flag.JSON),
            DiffCommand::run);

    private final List<Revision> range;
    private final boolean verbose;
    private final PathDisplay paths;
    private final MetadataText facts = new MetadataText();
    private final DiffText text;
    private final MetadataLines metadata;

    private DiffCommand(Invocation call, WorkingCopy copy, DiffText text) {

        this.range = call.revisionRange();
        this.verbose = call.verbosity(copy.options()).isVerbose();
        this.paths = range.size() == 2
                ? PathDisplay.absolute(copy)
                : new PathDisplay(copy, call.arguments().operands());
        this.text = text;
        this.metadata = new MetadataLines(text);
    }

    private static int run(Invocation call) {
        if (VendorCommands.isAskedOfVendor(call)) {
            return VendorViews.diff(call);
        }
        List<String> operands = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(operands);
                DiffText text = new DiffText(copy, call.output())) {
            DiffCommand diff = new DiffCommand(call, copy, text);
            if (!text.isOutside()) {
                call.page();
            }
            List<Revision> range = diff.range;
            Scope scope = Scope.of(
                    range.isEmpty() ? Invocation.known(copy, operands) : Invocation.places(copy, operands),
                    call.depth(2));
            TreePath covered = null;
            for (Differences.Pair pair : range.isEmpty()
                    ? Differences.local(copy, scope)
                    : range.size() == 1
                            ? Differences.against(copy, scope, range.getFirst())
                            : Differences.between(copy, scope, range.getFirst(), range.getLast())) {
                if ((covered == null || !covered.contains(pair.path())) && diff.show(pair)) {
                    covered = pair.path();
                }
            }
            return ExitStatus.OK;
        }
    }

    /** True if what was printed also stands for everything below the path. */
    private boolean show(Differences.Pair pair) {
        Differences.Side old = pair.old();
        Differences.Side changed = pair.changed();
        String name = range.size() == 2 ? paths.of(pair.path()) : pair.path().dotted();
        if (old == null || changed == null) {
            Differences.Side only = requireNonNull(old == null ? changed : old);
            if (!range.isEmpty()) {
                String side = old == null ? "Only locally: " : "Only in the repository: ";
                text.note(range.size() == 2 ? "Only in r" + only.revision() + ": " : side, name);
            } else if (only.kind() != Kind.DIRECTORY && (old != null || verbose)) {
                text.note(old == null ? "Only in local filesystem: " : "Only in repository: ", name);
            }
            return !range.isEmpty();
        }
        if (old.kind() != changed.kind()) {
            String types = MetadataText.typeName(changed.kind()) + " to " + MetadataText.typeName(old.kind());
            text.note(range.size() == 2 ? "Completely replaced: " : "Type changed from local " + types + ": ", name);
            metadata.changed("Type", old, changed, DiffCommand::typeOf);
            metadata.mode(
                    old.kind() == Kind.SYMLINK ? null : old.metadata(),
                    changed.kind() == Kind.SYMLINK ? null : changed.metadata());
            metadata.owners(old.metadata(), changed.metadata());
            metadata.attributes(old.metadata(), changed.metadata(), attribute -> !attribute.isProperty());
            return !range.isEmpty();
        }
        if (old.kind() != Kind.DIRECTORY
                || !old.metadata()
                        .withoutProperties()
                        .sameFields(changed.metadata().withoutProperties())) {
            if (old.kind() != Kind.FILE && old.kind() != Kind.DIRECTORY) {
                text.note("Special entry changed: ", name);
            }
            compare(pair, old, changed);
        }
        return false;
    }

    private void compare(Differences.Pair pair, Differences.Side old, Differences.Side changed) {
        String name = paths.of(pair.path());
        String oldName = Objects.requireNonNullElse(old.source(), name);
        text.note(
                "diff -u ",
                oldName + ".r" + old.revision() + " " + name
                        + (changed.revision() < 0 ? ".local" : ".r" + changed.revision()));
        Metadata before = old.metadata();
        Metadata after = changed.metadata();
        if (verbose) {
            metadata.all(before, after);
        } else {
            metadata.mode(before, after);
            metadata.owners(before, after);
        }
        metadata.attributes(before, after, attribute -> !attribute.isProperty());
        if (old.kind() != Kind.DIRECTORY && (!pair.sameContent() || text.isOutside())) {
            text.compare(pair.path(), old, label(oldName, old), changed, label(name, changed));
        }
    }

    private String label(String name, Differences.Side side) {
        return text.safe(name) + "  \t" + (side.revision() < 0 ? "Local version" : "Rev. " + side.revision()) + "  \t("
                + facts.time(side.metadata().mtime()) + ")";
    }

    private static String typeOf(Differences.Side side) {
        ByteArrayOutputStream description = new ByteArrayOutputStream();
        if (side.kind() == Kind.SYMLINK || side.kind().isDevice()) {
            side.text().accept(description);
        }
        Content content = SpecialText.parse(description.toByteArray());
        return content == null ? MetadataText.typeName(side.kind()) : MetadataLines.typeOf(content);
    }
}
