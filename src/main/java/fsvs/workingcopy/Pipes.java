package fsvs.workingcopy;

import fsvs.config.ConfFolder;
import fsvs.config.Option;
import fsvs.content.Pipe;
import fsvs.posix.HostPaths;
import fsvs.posix.Program;
import fsvs.repository.Node;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Starts the filters that {@code fsvs:commit-pipe} and {@code fsvs:update-pipe} name, if this machine knows them. */
final class Pipes {
    private final WorkingCopy copy;
    private @Nullable Set<String> known;

    Pipes(WorkingCopy copy) {
        this.copy = copy;
    }

    /** Whether a node went through a commit-pipe, and nothing tells the MD5 of the file before that. */
    static boolean hidesContent(Node node) {
        return node.entry().content() instanceof Content.File(Md5 md5)
                && md5.equals(node.stored())
                && node.entry().metadata().has(Attribute.COMMIT_PIPE);
    }

    /** Fails if an entry has such a pipe and it may not run. Anyone who can commit could otherwise run commands here. */
    void check(Entry entry, Attribute pipe) {
        check(entry.path(), pipe, entry.metadata().get(pipe));
    }

    void check(TreePath path, Attribute pipe, @Nullable Bytes command) {
        if (command == null || copy.options().text(Option.PIPES).equals("any")) {
            return;
        }
        if (known == null) {
            known = copy.conf().knownPipes();
            known.add(Secrets.DECRYPT);
            Takeover takeover = copy.takeover();
            if (takeover != null) {
                takeover.pipes().stream().map(ConfFolder::pipeLine).forEach(known::add);
            }
        }
        String line = ConfFolder.pipeLine(command);
        if (!known.contains(line)) {
            throw new Failure("\"" + path.dotted() + "\" has a " + pipe.name()
                    + " that this machine does not know:\n    " + OsText.printable(command.toString(), "")
                    + "\nTo allow it, add "
                    + (line.equals(command.toString().strip()) ? "that line" : "the line " + line) + " to "
                    + HostPaths.join(copy.context().locations().conf(), "Pipes") + ", or pass \"-o pipes=any\".");
        }
    }

    Pipe start(TreePath path, Attribute pipe, Bytes command, Map<String, String> more, OutputStream destination) {
        check(path, pipe, command);
        Map<String, String> variables = new TreeMap<>(copy.variablesFor(path));
        variables.putAll(more);
        String identity = copy.options().text(Option.AGE_IDENTITY);
        if (!identity.isEmpty()) {
            variables.put("FSVS_AGE_IDENTITY", HostPaths.absolute(identity));
        }
        return new Pipe(
                Program.shell(command.toString()).in(copy.root(), variables),
                "The " + pipe.name() + " \"" + command + "\" of \"" + path.dotted() + "\"",
                destination);
    }
}
