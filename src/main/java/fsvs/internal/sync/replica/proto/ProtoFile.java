package fsvs.internal.sync.replica.proto;

import static java.util.Objects.requireNonNull;

import fsvs.config.TextFile;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.internal.sync.interchange.FileSystemLimits;
import fsvs.internal.sync.interchange.TreeSelection;
import fsvs.internal.sync.replica.text.ReplicaRow;
import fsvs.posix.HostFiles;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Which entries of a server are replicated, under which names, and with which modes and owners. */
public final class ProtoFile {
    private static final int MOST_LEVELS = 1000;

    private final Node top;

    /** A directory or a file that the proto names. */
    private static final class Node {
        final SortedMap<Bytes, Node> children = new TreeMap<>();

        /** Null for a directory that is only named on the way to another entry. */
        @Nullable
        ProtoLine line;

        @Nullable
        ProtoLine wildcard;
    }

    /** An entry of the server, with the name that clients have for it. */
    public record Pick(TreePath path, Found found, @Nullable ProtoLine line) {
        /** An entry as it is. */
        public static Pick of(Found found) {
            return new Pick(found.path(), found, /* line= */ null);
        }

        /** The entry's row, with the mode and owners that the proto sets. */
        public ReplicaRow describe(ReplicaRow real) {
            return line == null ? real : line.appliedTo(real, found.kind());
        }
    }

    private ProtoFile(Node top) {
        this.top = top;
    }

    /** Reads the proto file for the tree at {@code root}. */
    public static ProtoFile read(String file, String root) {
        byte[] bytes = HostFiles.read(file);
        if (bytes == null) {
            throw new Failure("The proto file \"" + file + "\" does not exist.");
        }
        return parse(file, bytes, root);
    }

    static ProtoFile parse(String file, byte[] bytes, String root) {
        Iterator<String> typed = TextFile.decode(file, bytes).lines().iterator();
        List<Node> open = new ArrayList<>(List.of(new Node()));
        String margin = null;
        int number = 0;
        for (TextFile.Line line : TextFile.lines(file, bytes)) {
            String whole = "";
            for (; number < line.number(); number++) {
                whole = typed.next();
            }
            String indentation = whole.substring(0, whole.indexOf(line.text()));
            margin = margin == null ? indentation : margin;
            int level = level(line, indentation, margin);
            if (level >= open.size()) {
                throw line.failure("It is indented further than below the name before it.");
            }
            open.subList(level + 1, open.size()).clear();
            add(ProtoLine.parse(line, root), open);
        }
        if (margin == null) {
            throw new Failure("The proto file \"" + file + "\" names nothing. A line with \"+\" takes everything.");
        }
        return new ProtoFile(open.getFirst());
    }

    /** The nesting level, counted in tabs. Spaces are refused, except as a margin that all lines share. */
    private static int level(TextFile.Line line, String indentation, String margin) {
        long tabs = indentation.chars().filter(c -> c == '\t').count();
        long marginTabs = margin.chars().filter(c -> c == '\t').count();
        if (tabs < marginTabs || (tabs == marginTabs && indentation.length() > margin.length())) {
            throw line.failure("Names are nested by tabs, and the first line has none.");
        }
        if (tabs > MOST_LEVELS) {
            throw line.failure("It is nested deeper than the limit of " + MOST_LEVELS + " levels.");
        }
        return (int) (tabs - marginTabs);
    }

    private static void add(ProtoLine line, List<Node> open) {
        Node node = open.getLast();
        if (line.isWildcard()) {
            if (node.wildcard != null) {
                throw line.place().failure("Its directory already has \"" + node.wildcard.name() + "\".");
            }
            node.wildcard = line;
            return;
        }
        for (Bytes name : line.place()
                .parse(any -> ReplicaRow.path(line.name().replaceAll("^/|/$", "")))
                .names()) {
            if (name.toString().matches("[+*%]")) {
                throw line.place().failure("\"" + name + "\" needs a line of its own, indented below its directory.");
            }
            node = node.children.computeIfAbsent(name, key -> new Node());
        }
        if (node.line == null || !line.isBare()) {
            node.line = line;
        }
        open.add(node);
    }

    /** Whether a path is one that the proto would take, were such an entry there. Only then is its absence a deletion. */
    public boolean takes(TreePath path, boolean directory) {
        Node node = top;
        boolean belowPlus = false;
        List<Bytes> names = path.names();
        for (int i = 0; i < names.size(); i++) {
            String wildcard = node.wildcard == null ? (belowPlus ? "+" : "") : node.wildcard.name();
            belowPlus = wildcard.equals("+");
            node = node.children.get(names.get(i));
            if (node == null) {
                return belowPlus
                        || (i == names.size() - 1 && (wildcard.equals("*") || (wildcard.equals("%") && !directory)));
            }
        }
        return true;
    }

    /**
     * What a tree holds of the proto, by the clients' paths.
     *
     * @param part of the clients' paths
     * @param hidden the server's paths that are never taken
     */
    public NavigableMap<TreePath, Pick> entries(
            Disk disk, TreeSelection part, Predicate<TreePath> hidden, Monitor monitor) {
        Walk walk = new Walk(disk, new FileSystemLimits(disk), part, hidden, monitor, new TreeMap<>());
        monitor.begin("Scanning", 0, 0);
        walk.children(top, /* inherited= */ null, TreePath.ROOT, TreePath.ROOT);
        return walk.picks;
    }

    private record Walk(
            Disk disk,
            FileSystemLimits limits,
            TreeSelection part,
            Predicate<TreePath> hidden,
            Monitor monitor,
            NavigableMap<TreePath, Pick> picks) {
        /** @param inherited the "+" of a directory above */
        void children(Node node, @Nullable ProtoLine inherited, TreePath path, TreePath source) {
            ProtoLine wildcard = node.wildcard == null ? inherited : node.wildcard;
            ProtoLine plus = wildcard != null && wildcard.name().equals("+") ? wildcard : null;
            node.children.forEach((name, child) -> named(child, plus, path.child(name), source.child(name)));
            for (Bytes name : wildcard == null ? List.<Bytes>of() : disk.list(source)) {
                Found found = node.children.containsKey(name) ? null : disk.find(source.child(name));
                if (found != null
                        && !(found.isDirectory()
                                && requireNonNull(wildcard).name().equals("%"))
                        && take(path.child(name), found, wildcard)
                        && plus != null) {
                    children(new Node(), plus, path.child(name), found.path());
                }
            }
        }

        private void named(Node node, @Nullable ProtoLine plus, TreePath path, TreePath usualSource) {
            if (!part.covers(path) && !part.leadsThrough(path)) {
                return;
            }
            ProtoLine line = node.line;
            TreePath source = line == null || line.source() == null ? usualSource : line.source();
            Found found = limits.find(source);
            if (found == null) {
                String message = "\"" + source + "\" is not in the tree.";
                monitor.note(
                        line == null ? message : line.place().failure(message).getMessage());
            } else if (line != null
                    && !found.isDirectory()
                    && line.mode() != null
                    && line.mode().directory()) {
                throw line.place().failure("Its mode is a directory's, but \"" + source + "\" is none.");
            } else if (take(path, found, line)) {
                children(node, plus, path, source);
            }
        }

        /** Picks an entry if it is selected, and returns whether it is a directory to go into. */
        private boolean take(TreePath path, Found found, @Nullable ProtoLine line) {
            monitor.advance(1, 0);
            if (hidden.test(found.path())) {
                return false;
            }
            if (part.covers(path)) {
                picks.put(path, new Pick(path, found, line));
            }
            return found.isDirectory() && (part.covers(path) || part.leadsThrough(path));
        }
    }
}
