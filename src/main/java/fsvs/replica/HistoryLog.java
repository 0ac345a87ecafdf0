package fsvs.replica;

import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.Accounts;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Replay;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Turns a repository's history into a replica log. An event has the same position whatever range or path is asked for. */
public final class HistoryLog implements Consumer<Replay.Round> {
    private final TreePath top;
    private final Accounts accounts;
    private final Consumer<String> log;
    private Position position = Position.START;

    /** @param top only events at or below this path are passed to the log */
    public HistoryLog(TreePath top, Accounts accounts, Consumer<String> log) {
        this.top = top;
        this.accounts = accounts;
        this.log = log;
    }

    @Override
    public void accept(Replay.Round round) {
        List<ReplicaLogEvent> deletions = new ArrayList<>();
        List<ReplicaLogEvent> others = new ArrayList<>();
        for (Replay.Transition transition : round.transitions()) {
            Replay.Version before = transition.before();
            Replay.Version after = transition.after();
            if (before != null && after != null && row(before).hasTypeOf(row(after))) {
                others.addAll(ReplicaLogEvent.between(
                        row(before),
                        row(after),
                        !before.entry().content().equals(after.entry().content())));
                continue;
            }
            if (before != null) {
                deletions.add(new ReplicaLogEvent(ReplicaLogVerb.DELETE, row(before)));
            }
            if (after != null) {
                others.add(new ReplicaLogEvent(ReplicaLogVerb.ADD, row(after)));
            }
        }
        for (ReplicaLogEvent event :
                Stream.concat(deletions.reversed().stream(), others.stream()).toList()) {
            position = position.time() == round.second() ? position.next() : new Position(round.second(), 0);
            if (round.asked() && top.contains(event.row().path())) {
                log.accept(event.text(position));
            }
        }
    }

    private ReplicaRow row(Replay.Version version) {
        Entry entry = version.entry();
        return ReplicaRow.of(entry.path(), entry.path(), entry.kind(), entry.metadata(), version.length(), accounts);
    }
}
