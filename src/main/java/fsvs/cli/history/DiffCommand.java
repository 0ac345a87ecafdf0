package fsvs.cli.history;

import static java.util.Objects.requireNonNull;

import fsvs.cli.command.Command;
import fsvs.cli.command.Exit;
import fsvs.cli.command.Flag;
import fsvs.cli.command.Invocation;
import fsvs.cli.output.DiffText;
import fsvs.cli.output.Facts;
import fsvs.cli.output.Output;
import fsvs.cli.output.PathDisplay;
import fsvs.config.Revision;
import fsvs.posix.Accounts;
import fsvs.repository.AclText;
import fsvs.scan.Scope;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import fsvs.tree.Metadata;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Differences;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** {@code diff}: which pairs are shown, and the lines that FSVS puts around them. */
final class DiffCommand {

    static final Command DIFF = new Command(
            "diff",
            "[-r REV[:REV]] [PATH...]",
            "Show changes as unified diffs. It compares the disk with the last commit or with one revision, or two revisions. With -v metadata is shown too.",
            "fsvs diff -r '{2026-05-01}' /etc/fstab",
            List.of(Flag.REVISION, Flag.LESS_DEEP),
            DiffCommand::run);

    private final List<Revision> range;
    private final boolean verbose;
    private final PathDisplay paths;
    private final Facts facts = new Facts();
    private final DiffText text;

    private DiffCommand(Invocation call, WorkingCopy copy, DiffText text) {

        this.range = call.revisionRange();
        this.verbose = call.verbosity(copy.options()).isVerbose();
        this.paths = range.size() == 2
                ? PathDisplay.absolute(copy)
                : new PathDisplay(copy, call.arguments().operands());
        this.text = text;
    }

    private static int run(Invocation call) {
        List<String> operands = call.arguments().operands();
        try (WorkingCopy copy = call.copyHolding(operands);
                DiffText text = new DiffText(copy, call.output())) {
            DiffCommand diff = new DiffCommand(call, copy, text);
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
            return Exit.OK;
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
                text.note(
                        range.size() == 2
                                ? "Only in r" + only.revision() + ": "
                                : old == null ? "Only locally: " : "Only in the repository: ",
                        name);
            } else if (only.kind() != Kind.DIRECTORY && (old != null || verbose)) {
                text.note(old == null ? "Only in local filesystem: " : "Only in repository: ", name);
            }
            return !range.isEmpty();
        }
        if (old.kind() != changed.kind()) {
            text.note(
                    range.size() == 2
                            ? "Completely replaced: "
                            : "Type changed from local " + Facts.typeName(changed.kind()) + " to "
                                    + Facts.typeName(old.kind()) + ": ",
                    name);
            return !range.isEmpty();
        }
        if (old.kind() != Kind.DIRECTORY
                || !old.metadata().attributesDifferingFrom(changed.metadata()).stream()
                        .allMatch(Attribute::isProperty)) {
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
            field("Mode", Facts.mode(before.mode()), Facts.mode(after.mode()));
            field("MTime", facts.time(before.mtime()), facts.time(after.mtime()));
            field("Owner", facts.user(before.uid()), facts.user(after.uid()));
            field("Group", facts.group(before.gid()), facts.group(after.gid()));
        }
        for (Attribute attribute : before.attributesDifferingFrom(after)) {
            // Without -v these would read as lines of a hunk, which patch ignores before the first header.
            if (!attribute.isProperty()) {
                attribute('-', attribute, before.get(attribute));
                attribute('+', attribute, after.get(attribute));
            }
        }
        if (old.kind() != Kind.DIRECTORY && (!pair.sameContent() || text.isOutside())) {
            text.compare(pair.path(), old, label(oldName, old), changed, label(name, changed));
        }
    }

    private String label(String name, Differences.Side side) {
        return text.safe(name) + "  \t" + (side.revision() < 0 ? "Local version" : "Rev. " + side.revision()) + "  \t("
                + facts.time(side.metadata().mtime()) + ")";
    }

    private void field(String name, String before, String after) {
        if (!before.equals(after)) {
            text.note("-" + name + ": ", before);
        }
        text.note((before.equals(after) ? " " : "+") + name + ": ", after);
    }

    private void attribute(char sign, Attribute attribute, @Nullable Bytes value) {
        if (value != null) {
            String shown =
                    attribute.isAcl() ? AclText.encode(value, Accounts.ofSystem()) : Output.escaped(value.toString());
            text.note(
                    Character.toString(sign),
                    Output.escaped(attribute.toString()) + (shown.isEmpty() ? "" : ": " + shown));
        }
    }
}
