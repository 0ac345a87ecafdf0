package fsvs.peer;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.spool.Lock;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.Context;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;

/** Makes a directory a peer. It reads no entry, so that patterns can be written before the first exchange. */
public final class Init {
    private static final String PATTERNS = """
            # What this peer neither gives nor takes: one pattern a line, as for "fsvs ignore".
            # ./**.swp
            """;

    private Init() {}

    public static void create(Context context, String directory, String name) {
        Member self = Member.fresh(Member.checkedName(name), Knowledge.NONE);
        String root = HostPaths.real(directory);
        if (!HostFiles.isDirectory(HostFiles.exists(root) ? root : HostPaths.parent(root))) {
            throw new Failure("Cannot use \"" + directory + "\": it is not a directory.");
        }
        HostFiles.makeDirectories(HostPaths.join(root, Peer.FOLDER), 0700, 0755);
        try (Lock _ = Peer.lock(context, root, "peer init")) {
            State existing = State.read(Peer.fileOf(root, "state"));
            if (existing != null) {
                String old = existing.roster.self().name();
                throw new Failure("\"" + directory + "\" is already the peer \"" + old
                        + "\". If it is a copy, give it a new name with \"--from " + old + "\".");
            }
            if (!HostFiles.exists(Peer.fileOf(root, "ignore"))) {
                HostFiles.replace(Peer.fileOf(root, "ignore"), 0600, OsText.encode(PATTERNS));
            }
            new State(new Roster(self), Catalog.empty()).write(Peer.fileOf(root, "state"));
        }
    }

    /** Gives a copied or restored peer an identity of its own. It keeps its history. */
    public static void rename(Context context, String directory, String name, String oldName) {
        Member.checkedName(name);
        try (Peer peer = Peer.open(context, directory, "peer init", false)) {
            if (!peer.name().equals(oldName)) {
                throw new Failure(
                        "\"" + directory + "\" is the peer \"" + peer.name() + "\", not \"" + oldName + "\".");
            }
            if (peer.roster().named(name) != null) {
                throw new Failure("There already is a peer named \"" + name + "\". Choose another name.");
            }
            Member old = peer.roster().self();
            Event last = Objects.requireNonNullElse(peer.state().lastShared, old.lastEvent());
            boolean alone = peer.roster().names().isEmpty() && old.lineage().serial() == 0;
            Roster roster = peer.roster().copyNamed(name, last);
            State state = new State(alone ? new Roster(roster.self()) : roster, peer.catalog());
            disown(state, last, state.roster.tick());
            state.write(peer.file("state"));
        }
    }

    /** Events after the last shared one have serials that mean something else to others, so a new event replaces them. */
    private static void disown(State state, Event last, Event own) {
        UnaryOperator<Event> replace =
                event -> event.peer() == last.peer() && event.serial() > last.serial() ? own : event;
        new TreeMap<>(state.catalog.versions()).forEach((path, version) -> {
            List<Event> events =
                    version.events().stream().map(replace).distinct().sorted().toList();
            state.catalog.relabel(path, new Version(events, replace.apply(version.touch()), version.entry()));
        });
    }
}
