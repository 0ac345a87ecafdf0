package fsvs.internal.feature.watch;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.events.FileEvent;
import fsvs.internal.base.events.WritingProcess;
import fsvs.posix.Host;
import fsvs.tree.Bytes;
import java.util.HashMap;
import java.util.Map;

/** Finds out who is behind events. A process that has ended is known only if it was asked while it ran. */
final class WriterLookup {
    /** No process number comes round again in so short a time. */
    private static final long TRUSTED = CommitSchedule.SECOND;

    private final Map<Integer, Answer> answers = new HashMap<>();
    private long readAt;

    private record Answer(WritingProcess actor, long time) {}

    /** Warms up the look-up so that the JIT compiles it: {@code sed -i} ends before the interpreter gets there. */
    static void rehearse() {
        int own = (int) Host.pid();
        for (int i = 0; i < 300; i++) {
            WriterLookup actors = new WriterLookup();
            actors.begin();
            actors.of(new FileEvent(0, Bytes.EMPTY, Bytes.EMPTY, Bytes.EMPTY, own, true));
        }
    }

    /** Events are about to be read. A process may have become another program since the last ones. */
    void begin() {
        readAt = System.nanoTime();
    }

    WritingProcess of(FileEvent event) {
        Answer known = answers.get(event.pid());
        if (event.pid() != 0 && event.wasAlive() && (known == null || known.time() != readAt)) {
            WritingProcess actor = WritingProcess.of(event.pid());
            boolean fading = known != null && readAt - known.time() < TRUSTED && isLess(actor, known.actor());
            if (actor.isKnown() && System.nanoTime() - readAt < TRUSTED) {
                known = new Answer(fading ? requireNonNull(known).actor() : actor, readAt);
                answers.put(event.pid(), known);
            }
        }
        return known == null || readAt - known.time() >= TRUSTED ? WritingProcess.UNKNOWN : known.actor();
    }

    /** A process that is ending no longer has an executable, only a short name or nothing. */
    private static boolean isLess(WritingProcess now, WritingProcess before) {
        return !now.program().startsWith("/") && before.program().startsWith("/");
    }

    void end() {
        answers.values().removeIf(answer -> readAt - answer.time() >= TRUSTED);
    }
}
