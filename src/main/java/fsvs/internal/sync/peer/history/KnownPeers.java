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

/** A peer's own report, the latest that it has of each other peer, and what it hopes packages have brought them. */
public final class KnownPeers {
    private PeerReport self;
    private final SortedMap<Long, PeerReport> others = new TreeMap<>();

    /** By name, since a package can be for a peer that nobody has heard from. */
    private final SortedMap<String, SeenEvents> sent = new TreeMap<>();

    public KnownPeers(PeerReport self) {
        this.self = self;
    }

    public PeerReport self() {
        return self;
    }

    /** This peer's report, then the others'. */
    public List<PeerReport> members() {
        List<PeerReport> members = new ArrayList<>(others.values());
        members.addFirst(self);
        return members;
    }

    /** The other peers that are not retired, those included that have only been sent packages. */
    public SortedSet<String> names() {
        SortedSet<String> names = new TreeSet<>(sent.keySet());
        others.values().stream().filter(member -> !member.retired()).forEach(member -> names.add(member.name()));
        return names;
    }

    public @Nullable PeerReport named(String name) {
        return members().stream()
                .filter(member -> !member.retired() && member.name().equals(name))
                .findFirst()
                .orElse(null);
    }

    public @Nullable PeerReport byId(long id) {
        return id == self.id() ? self : others.get(id);
    }

    /** Starts a new event. */
    public PeerEvent tick() {
        self = self.with(self.lineage().next());
        PeerEvent event = self.lastEvent();
        know(self.knowledge().map(clock -> clock.at(event)));
        return event;
    }

    public void know(SeenEvents knowledge) {
        self = self.with(knowledge);
    }

    /** Changes what this peer ignores and wants. That takes an event, by which others know the later report. */
    public void declare(SortedSet<TreePath> ignored, SortedSet<TreePath> wanted) {
        if (!ignored.equals(self.ignored()) || !wanted.equals(self.wanted())) {
            self = self.with(ignored, wanted);
            tick();
        }
    }

    /** Takes in reports. News from a peer replaces the hopes for it, so that a lost package is made up for. */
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
        if (known == null || report.lineage().serial() > known.lineage().serial()) {
            dropHopes(report.name());
        }
    }

    public void hope(String name, SeenEvents carried) {
        sent.merge(name, carried, SeenEvents::join);
    }

    public void dropHopes(String name) {
        sent.remove(name);
    }

    public boolean hasHopes(String name) {
        return sent.containsKey(name);
    }

    /** What a peer has itself reported. */
    public SeenEvents confirmed(String name) {
        PeerReport member = named(name);
        return member == null ? SeenEvents.NONE : member.knowledge();
    }

    /** What a peer knows if all packages have arrived. */
    public SeenEvents presumed(String name) {
        return confirmed(name).join(sent.getOrDefault(name, SeenEvents.NONE));
    }

    public void retire(String name) {
        dropHopes(name);
        others.replaceAll((id, member) -> member.name().equals(name) ? member.retire() : member);
    }

    /** The roster of a copy of this peer. Of the original's events, it credits nobody with those after {@code last}. */
    public KnownPeers copyNamed(String name, PeerEvent last) {
        UnaryOperator<VectorClock> cut = clock -> clock.covers(last) ? clock.at(last) : clock;
        KnownPeers copy =
                new KnownPeers(PeerReport.fresh(name, self.knowledge().map(cut)).with(self.ignored(), self.wanted()));
        self = self.with(self.lineage().upTo(last.serial()));
        copy.hear(members().stream()
                .map(member -> member.with(member.knowledge().map(cut)))
                .toList());
        return copy;
    }

    public Encoder encode(Encoder out) {
        return out.list(members(), (to, member) -> member.encode(to))
                .list(sent.entrySet(), (to, one) -> one.getValue().encode(to.text(one.getKey())));
    }

    public static KnownPeers decode(Decoder in) {
        List<PeerReport> members = in.list(PeerReport::decode);
        KnownPeers roster = new KnownPeers(members.get(0));
        roster.hear(members);
        for (int left = in.integer(); left > 0; left--) {
            roster.sent.put(in.text(), SeenEvents.decode(in));
        }
        return roster;
    }
}
