package fsvs.peer.history;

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
public final class Roster {
    private Member self;
    private final SortedMap<Long, Member> others = new TreeMap<>();

    /** By name, since a package can be for a peer that nobody has heard from. */
    private final SortedMap<String, Knowledge> sent = new TreeMap<>();

    public Roster(Member self) {
        this.self = self;
    }

    public Member self() {
        return self;
    }

    /** This peer's report, then the others'. */
    public List<Member> members() {
        List<Member> members = new ArrayList<>(others.values());
        members.addFirst(self);
        return members;
    }

    /** The other peers that are not retired, those included that have only been sent packages. */
    public SortedSet<String> names() {
        SortedSet<String> names = new TreeSet<>(sent.keySet());
        others.values().stream().filter(member -> !member.retired()).forEach(member -> names.add(member.name()));
        return names;
    }

    public @Nullable Member named(String name) {
        return members().stream()
                .filter(member -> !member.retired() && member.name().equals(name))
                .findFirst()
                .orElse(null);
    }

    public @Nullable Member byId(long id) {
        return id == self.id() ? self : others.get(id);
    }

    /** Starts a new event. */
    public Event tick() {
        self = self.with(self.lineage().next());
        Event event = self.lastEvent();
        know(self.knowledge().map(clock -> clock.at(event)));
        return event;
    }

    public void know(Knowledge knowledge) {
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
    public void hear(List<Member> reports) {
        for (Member report : reports) {
            if (report.id() != self.id()) {
                hear(report);
            }
        }
    }

    private void hear(Member report) {
        Member known = others.get(report.id());
        others.put(report.id(), known == null ? report : known.join(report));
        if (known == null || report.lineage().serial() > known.lineage().serial()) {
            dropHopes(report.name());
        }
    }

    public void hope(String name, Knowledge carried) {
        sent.merge(name, carried, Knowledge::join);
    }

    public void dropHopes(String name) {
        sent.remove(name);
    }

    public boolean hasHopes(String name) {
        return sent.containsKey(name);
    }

    /** What a peer has itself reported. */
    public Knowledge confirmed(String name) {
        Member member = named(name);
        return member == null ? Knowledge.NONE : member.knowledge();
    }

    /** What a peer knows if all packages have arrived. */
    public Knowledge presumed(String name) {
        return confirmed(name).join(sent.getOrDefault(name, Knowledge.NONE));
    }

    public void retire(String name) {
        dropHopes(name);
        others.replaceAll((id, member) -> member.name().equals(name) ? member.retire() : member);
    }

    /** The roster of a copy of this peer. Of the original's events, it credits nobody with those after {@code last}. */
    public Roster copyNamed(String name, Event last) {
        UnaryOperator<Clock> cut = clock -> clock.covers(last) ? clock.at(last) : clock;
        Roster copy = new Roster(Member.fresh(name, self.knowledge().map(cut)).with(self.ignored(), self.wanted()));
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

    public static Roster decode(Decoder in) {
        List<Member> members = in.list(Member::decode);
        Roster roster = new Roster(members.get(0));
        roster.hear(members);
        for (int left = in.integer(); left > 0; left--) {
            roster.sent.put(in.text(), Knowledge.decode(in));
        }
        return roster;
    }
}
