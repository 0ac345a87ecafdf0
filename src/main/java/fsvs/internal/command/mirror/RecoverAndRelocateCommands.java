package fsvs.internal.command.mirror;

import fsvs.config.Revision;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.PathDisplay;
import fsvs.internal.feature.mirror.MirrorRecovery;
import fsvs.internal.feature.mirror.Relocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.OptionalLong;

/** {@code recover} and {@code relocate}. */
final class RecoverAndRelocateCommands {
    static final Flag UNDO_PURGE =
            new Flag("--undo-purge", "", "Accept a mirror from before a purge, which brings back what was purged.");

    static final Command RECOVER = new Command(
            "recover",
            "TARGET DIR",
            "Rebuild the private repository, the tree, the conf area and the spool from a mirror. An encrypted one needs the option age_identity. If a piece is damaged or missing, it names the last whole revision, and -r recovers the history up to that. An interrupted run resumes.",
            "fsvs recover -o softroot=/mnt -o age_identity=/media/key /media/usb/etc /mnt/etc",
            List.of(Flag.REVISION, UNDO_PURGE, Flag.NUMERIC_OWNER),
            RecoverAndRelocateCommands::recover);
    static final Command RELOCATE = new Command(
            "relocate",
            "URL [DIR]",
            "Point a working copy at the same history at a new address. It checks that it is the same, keeps local changes, and reads no file. Of several URLs, -u names the one that has moved.",
            "fsvs relocate svn://new-server/hosts/web1 /etc",
            List.of(Flag.URL),
            RecoverAndRelocateCommands::relocate);

    private RecoverAndRelocateCommands() {}

    static MirrorRecovery.Purges purges(Invocation call) {
        return call.arguments().has(UNDO_PURGE) ? MirrorRecovery.Purges.UNDO : MirrorRecovery.Purges.RESPECT;
    }

    private static int recover(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        Revision asked = call.revision();
        if (asked != null && !(asked instanceof Revision.Numbered) && !asked.equals(Revision.HEAD)) {
            throw call.arguments()
                    .usage("Here -r takes a number. Recover everything, and then use \"fsvs restore -r\".");
        }
        String directory = operands.get(1);
        try (WorkingCopy copy = HostFiles.exists(directory)
                ? call.treeAt(directory)
                : new WorkingCopy(call.context(), HostPaths.real(directory))) {
            MirrorRecovery.Result result = RebuildCommand.orAdvise(
                    call,
                    operands.getFirst(),
                    copy.root(),
                    () -> MirrorRecovery.run(
                            copy,
                            operands.getFirst(),
                            asked instanceof Revision.Numbered(long number)
                                    ? OptionalLong.of(number)
                                    : OptionalLong.empty(),
                            purges(call)));
            MirrorCommands.say(
                    call,
                    "Recovered " + copy.root() + " at revision " + result.revision() + ", with its history in "
                            + result.repository() + ".");
            if (result.head() > result.revision()) {
                call.output()
                        .error("The repository was still there, and keeps its revisions up to " + result.head()
                                + ". Only the tree went back; \"fsvs update\" brings it forward again.");
            }
            if (result.mirrors().isEmpty()) {
                MirrorCommands.say(
                        call, "It has no mirror; \"fsvs mirror add\" makes one, or takes this one up again.");
            }
            result.mirrors().forEach(lag -> MirrorCommands.say(call, lag.described()));
            call.report(PathDisplay.absolute(copy), result.checkout().conflicts(), List.of());
            RebuildCommand.warnOfMisfits(call, copy.root());
            return ExitStatus.okIf(result.checkout().conflicts().isEmpty());
        }
    }

    private static int relocate(Invocation call) {
        try (WorkingCopy copy = MirrorCommands.copyAfter(call, 1)) {
            Relocation moved = Relocation.run(
                    copy, call.selectedUrl(copy), call.arguments().operands().getFirst());
            MirrorCommands.say(
                    call,
                    "Relocated " + copy.root() + " from " + moved.from().shown() + " to "
                            + moved.to().shown() + ".");
            moved.notes().forEach(call.output()::error);
        }
        return ExitStatus.OK;
    }
}
