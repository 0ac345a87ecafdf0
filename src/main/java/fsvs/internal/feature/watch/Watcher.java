package fsvs.internal.feature.watch;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.internal.base.events.Pollable;
import fsvs.internal.base.events.Poller;
import fsvs.internal.base.events.WritingProcess;
import fsvs.internal.copy.watcher.ObservedEdit;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.internal.copy.watcher.ObservedRenames;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.Stat;
import fsvs.spool.Ledger;
import fsvs.tree.Background;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Context;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The loop of {@code fsvs watch}. One thread reads events and answers questions, and a {@link CommitRound} runs beside it.
 * Every doubt ends in one way: the tree is watched afresh, and until then the watcher vouches for nothing.
 */
public final class Watcher {
    /** As for any command: walks recurse once for each level. */
    static final long STACK_BYTES = 256L << 20;

    private static final long LONGEST_PAUSE = 60 * CommitSchedule.SECOND;

    /** After watching afresh, which walks the tree, so many times as long passes before the next time. */
    private static final int REST_PER_WALK = 3;

    private final Supplier<Context> contexts;
    private final CopyLocation place;
    private final CommitRound round;
    private final EditRecorder recorder;
    private final ObservedRenames renames;
    private final Poller poller = Poller.open();
    private final CommitSchedule schedule = new CommitSchedule();
    private final Clerk clerk = new Clerk();
    private final long birth = System.nanoTime();

    private volatile boolean stopping;
    private @Nullable WatcherEndpoint endpoint;
    private @Nullable WatchSession watch;
    private @Nullable Background<CommitRound.Result> running;
    private @Nullable TreePath leaving;
    private int renamesBeforeRound;
    private boolean settingsAreNew;
    private boolean standsBack;
    private long nextWalk;
    private long nextCheck;
    private long pause;
    private String lastWarning = "";

    /** @param contexts reads the global settings as they are now */
    public Watcher(Supplier<Context> contexts, CopyLocation place, WatchCommitter committing) {
        this.contexts = contexts;
        this.place = place;
        this.round = new CommitRound(contexts, place.root(), committing);
        this.recorder = new EditRecorder(ObservedEdits.stored(place.spool()));
        this.renames = new ObservedRenames(place.spool());
    }

    /** Ends {@link #run}. Any thread may call it. */
    public void stop() {
        stopping = true;
        poller.ring();
    }

    /** Fails if the watching cannot begin. Once it has, {@code ready} is run, and every later failure is waited out. */
    public void run(Runnable ready) {
        try (poller) {
            WriterLookup.rehearse();
            begin();
            Poller.wakePromptly();
            ready.run();
            while (!stopping) {
                step();
            }
        } finally {
            keepRecord();
            end("");
            leavePost();
        }
    }

    private long now() {
        return System.nanoTime() - birth;
    }

    private void step() {
        WatchSession current = watch;
        WatcherEndpoint desk = endpoint;
        long due = current == null ? nextWalk : running == null ? schedule.due() : CommitSchedule.NEVER;
        long rest = current == null ? 0 : current.dispatcher().rest();
        List<Pollable> sources = new ArrayList<>();
        if (current != null && desk != null) {
            sources.add(desk.socket());
            sources.addAll(current.dispatcher().sources(rest > 0));
        }
        long limit = due == CommitSchedule.NEVER ? Long.MAX_VALUE : due - now();
        int ready = poller.await(sources, rest > 0 ? Math.min(rest, limit) : limit);
        if (current != null && ready > 1) {
            current.dispatcher().read();
        }
        if (desk != null && (ready & 1) != 0) {
            serve(desk);
        }
        Background<CommitRound.Result> ended = running;
        if (ended != null && ended.hasEnded()) {
            running = null;
            conclude(ended);
        }
        boolean roundIsDue = running == null && now() >= schedule.due();
        verify(roundIsDue || now() >= nextCheck);
        if (watch == null && now() >= nextWalk) {
            beginAgain();
        } else if (watch != null && roundIsDue) {
            startRound();
        }
    }

    private void begin() {
        if (endpoint != null && !endpoint.stands()) {
            leavePost();
        }
        endpoint = endpoint == null ? new WatcherEndpoint(place) : endpoint;
        long start = now();
        WatchSession fresh = new WatchSession(contexts.get(), place, clerk);
        watch = fresh;
        nextWalk = now() + REST_PER_WALK * (now() - start);
        pause = 0;
        settingsAreNew = true;
        warn(fresh.shortcoming());
        schedule.setQuiet(fresh.options().number(Option.WATCH_QUIET));
        // Whatever has changed while nobody watched.
        schedule.changed(now());
    }

    private void beginAgain() {
        try {
            begin();
        } catch (WatcherEndpoint.Taken e) {
            throw e;
        } catch (Failure e) {
            warn("Not watching for now. " + e.getMessage());
            // Callers are to be refused at once, and not left waiting.
            keepRecord();
            leavePost();
            pause = Math.clamp(2 * pause, CommitSchedule.SECOND, LONGEST_PAUSE);
            nextWalk = now() + pause;
        }
    }

    /** Says each thing once, however often it is met in a row. */
    private void warn(String text) {
        if (!text.equals(lastWarning) && !text.isEmpty()) {
            say(text);
        }
        lastWarning = text;
    }

    private void say(String text) {
        place.monitor().note("fsvs: " + OsText.printable(text, "\n"));
    }

    private void end(String reason) {
        if (watch != null) {
            watch.close();
            watch = null;
            if (!reason.isEmpty()) {
                say(reason + " The tree is examined afresh.");
            }
        }
    }

    private void leavePost() {
        if (endpoint != null) {
            endpoint.close();
            endpoint = null;
        }
    }

    /** Ends a watch that may have missed something. What takes system calls is looked at only if {@code thoroughly}. */
    private void verify(boolean thoroughly) {
        WatchSession current = watch;
        if (current == null) {
            return;
        }
        nextCheck = thoroughly ? now() + CommitSchedule.SECOND : nextCheck;
        try {
            if (!current.dispatcher().lossOfEvents().isEmpty()) {
                end(current.dispatcher().lossOfEvents());
            } else if (poller.takeMountChange() && !current.outlastsMountChange()) {
                end("A mount has come or gone.");
            } else if (thoroughly && (!current.stands() || endpoint == null || !endpoint.stands())) {
                end("The settings have changed, or the tree or its spool has been replaced.");
            } else if (thoroughly) {
                current.followRecords(contexts);
            }
        } catch (Failure e) {
            end(e.getMessage());
        }
    }

    private void serve(WatcherEndpoint desk) {
        try {
            desk.socket().answer(request -> WatcherLink.answer(request, clerk));
        } catch (Failure e) {
            place.monitor().debug("watch", e.getMessage());
        }
    }

    private void startRound() {
        schedule.begin(now());
        renamesBeforeRound = renames.all().size();
        keepRecord();
        boolean afresh = settingsAreNew;
        settingsAreNew = false;
        running = Background.start(() -> round.run(afresh), STACK_BYTES);
        running.whenEnded(poller::ring);
    }

    private void conclude(Background<CommitRound.Result> ended) {
        WatchCommitter.Outcome outcome = WatchCommitter.Outcome.FAILED;
        try {
            recorder.drop(ended.result().spent());
            outcome = ended.result().outcome();
            if (ended.result().waiting().isPositive()) {
                schedule.recheckAt(now() + ended.result().waiting().toNanos());
            } else if (outcome == WatchCommitter.Outcome.DONE && schedule.held().isEmpty()) {
                renames.dropFirst(renamesBeforeRound);
            }
        } catch (Failure e) {
            say(e.getMessage());
        }
        if (outcome == WatchCommitter.Outcome.STOOD_BACK && !standsBack) {
            say("A package manager is running, and commits wait for its end.");
        }
        standsBack = outcome == WatchCommitter.Outcome.STOOD_BACK;
        switch (outcome) {
            case DONE -> schedule.succeeded();
            case STOOD_BACK -> schedule.postponed(now());
            case FAILED ->
                say("The record is kept, and the commit is tried again in " + schedule.failed(now()) + " s.");
        }
        keepRecord();
        nextCheck = 0;
        // Nothing else gives memory back, or the mappings of former records, while the process is idle.
        System.gc();
    }

    private void keepRecord() {
        try {
            if (endpoint != null && endpoint.stands()) {
                renames.store();
                recorder.observedEdits(Set.of()).store(place.spool());
            }
        } catch (Failure e) {
            warn("The record is kept only in memory. " + e.getMessage());
        }
    }

    /** Takes in what the dispatcher sees, and answers callers. */
    private final class Clerk implements EventDispatcher.Listener, WatcherLink.Desk {
        @Override
        public void changed(TreePath path, @Nullable ObservedEdit sighting) {
            if (sighting != null) {
                recorder.add(path, sighting);
            }
            if (schedule.changed(path, now())) {
                say(
                        "\"" + place.shown(path)
                                + "\" changes all the time. It is now committed once an hour, or when it has rested for two minutes.");
            }
        }

        @Override
        public void leaves(TreePath path, Ledger ledger) {
            leaving = path;
            recorder.leave(path, ledger);
        }

        @Override
        public void arrives(TreePath path) {
            Optional.ofNullable(leaving).ifPresent(source -> renames.add(source, path));
            recorder.arrive(path);
        }

        @Override
        public void vanished(TreePath path) {
            recorder.remove(path);
        }

        /** The watch, once it has seen everything up to now; null if it cannot have. */
        private @Nullable WatchSession upToDate() {
            boolean caughtUp = watch != null && watch.dispatcher().catchUp();
            poller.await(List.of(), 0);
            verify(true);
            return caughtUp ? watch : null;
        }

        @Override
        public @Nullable BitSet suspects(String recordsKey) {
            WatchSession current = upToDate();
            return current == null ? null : current.dispatcher().suspects(recordsKey);
        }

        @Override
        public ObservedEdits observedEdits() {
            upToDate();
            try {
                renames.store();
            } catch (Failure e) {
                warn("The renames are kept only in memory. " + e.getMessage());
            }
            return recorder.observedEdits(schedule.held());
        }

        @Override
        public void wrote(List<TreePath> paths) {
            upToDate();
            try (Disk disk = place.openDisk()) {
                for (TreePath path : paths) {
                    Stat stat = EventDispatcher.statOf(path, disk);
                    recorder.add(
                            path,
                            new ObservedEdit(WritingProcess.FSVS, stat == null ? Instant.now() : stat.ctime(), false));
                }
            }
        }
    }
}
