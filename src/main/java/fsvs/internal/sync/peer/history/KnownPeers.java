package fsvs.internal.sync.peer.history;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A peer's own report, the latest report of each other peer, and what it has sent them in packages. */
public final class KnownPeers {
    private PeerReport self;
    private final SortedMap<Long, PeerReport> others = new TreeMap<>();

    /** The events sent but not yet confirmed. The key is a name, since the receiver's id may not be known yet. */
    private final SortedMap<String, SeenEvents> sent = new TreeMap<>();

    public KnownPeers(PeerReport self) {
        this.self = self;
    }

    public PeerReport self() {
        return self;
    }

    /** This peer's report, then the others'. */
    public List<PeerReport> reports() {
        List<PeerReport> reports = new ArrayList<>(others.values());
        reports.addFirst(self);
        return reports;
    }

    /** The other peers that are not retired, those included that have only been sent packages. */
    public SortedSet<String> names() {
        SortedSet<String> names = new TreeSet<>(sent.keySet());
        others.values().stream().filter(report -> !report.retired()).forEach(report -> names.add(report.name()));
        return names;
    }

    public @Nullable PeerReport named(String name) {
        return reports().stream()
                .filter(report -> !report.retired() && report.name().equals(name))
                .findFirst()
                .orElse(null);
    }

    public @Nullable PeerReport byId(long id) {
        return id == self.id() ? self : others.get(id);
    }

    /** Starts a new event. */
    public PeerEvent tick() {
        self = self.with(self.eventMarks().next());
        PeerEvent event = self.lastEvent();
        know(self.knowledge().map(clock -> clock.at(event)));
        return event;
    }

    public void know(SeenEvents knowledge) {
        self = self.with(knowledge);
    }

    /** Changes what this peer ignores and wants. It starts an event, so that others can tell the newer report. */
    public void declare(SortedSet<TreePath> ignored, SortedSet<TreePath> wanted) {
        if (!ignored.equals(self.ignored()) || !wanted.equals(self.wanted())) {
            self = self.with(ignored, wanted);
            tick();
        }
    }

    /** Stores reports. A peer's new report replaces what was sent to it, so a lost package is sent again. */
    public void hear(List<PeerReport> reports) {
        for (PeerReport report : reports) {
            if (report.id() != self.id()) {
                hear(report);
            }
        }
    }

    private void hear(PeerReport report) {
        PeerReport known = others.get(report.id());
        others.put(report.id(), known == null ? report : known.join(report));
        if (known == null || report.eventMarks().serial() > known.eventMarks().serial()) {
            forgetSent(report.name());
        }
    }

    public void noteSent(String name, SeenEvents carried) {
        sent.merge(name, carried, SeenEvents::join);
    }

    public void forgetSent(String name) {
        sent.remove(name);
    }

    public boolean hasUnconfirmed(String name) {
        return sent.containsKey(name);
    }

    /** The events that a peer has itself reported as seen. */
    public SeenEvents confirmed(String name) {
        PeerReport report = named(name);
        return report == null ? SeenEvents.NONE : report.knowledge();
    }

    /** The events that a peer has seen if all packages for it have arrived. */
    public SeenEvents presumed(String name) {
        return confirmed(name).join(sent.getOrDefault(name, SeenEvents.NONE));
    }

    public void retire(String name) {
        forgetSent(name);
        others.replaceAll((id, report) -> report.name().equals(name) ? report.retire() : report);
    }

    /** What a copy of this peer knows under a new name. The original's events after {@code last} count as unseen. */
    public KnownPeers copyNamed(String name, PeerEvent last) {
        UnaryOperator<VectorClock> cut = clock -> clock.covers(last) ? clock.at(last) : clock;
        KnownPeers copy =
                new KnownPeers(PeerReport.fresh(name, self.knowledge().map(cut)).with(self.ignored(), self.wanted()));
        self = self.with(self.eventMarks().upTo(last.serial()));
        copy.hear(reports().stream()
                .map(report -> report.with(report.knowledge().map(cut)))
                .toList());
        return copy;
    }

    public Encoder encode(Encoder out) {
        return out.list(reports(), (to, report) -> report.encode(to))
                .list(sent.entrySet(), (to, one) -> one.getValue().encode(to.text(one.getKey())));
    }

    public static KnownPeers decode(Decoder in) {
        List<PeerReport> reports = in.list(PeerReport::decode);
        KnownPeers knownPeers = new KnownPeers(reports.get(0));
        knownPeers.hear(reports);
        for (int left = in.integer(); left > 0; left--) {
            knownPeers.sent.put(in.text(), SeenEvents.decode(in));
        }
        return knownPeers;
    }
}
