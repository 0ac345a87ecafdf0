package fsvs.internal.copy.remote;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.Option;
import fsvs.content.ByteSink;
import fsvs.content.Hasher;
import fsvs.content.ShellFilter;
import fsvs.content.Streams;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.TakenOverSettings;
import fsvs.posix.HostPaths;
import fsvs.repository.Node;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs the filters that {@code fsvs:commit-pipe} and {@code fsvs:update-pipe} name, if this machine knows them. A pipe
 * may be lossy on purpose, so its result is refused only if there is a sign of failure and no round trip proves it
 * right.
 */
public final class Pipes {
    /** A commit tries the update-pipe on a commit-pipe's result only up to this size. */
    private static final int KEPT_BYTES = 4 << 20;

    private final CopyLocation place;
    private final Supplier<SecretsPolicy> policy;
    private final Cached<Set<String>> known = new Cached<>(this::readKnown);

    /** The values of the option {@code pipes}. */
    private enum Trust {
        KNOWN,
        ANY
    }

    /** @param policy whose pipes are known too */
    public Pipes(CopyLocation place, Supplier<SecretsPolicy> policy) {
        this.place = place;
        this.policy = policy;
    }

    /** Whether a node went through a commit-pipe, and nothing tells the MD5 of the file before that. */
    public static boolean hidesContent(Node node) {
        return node.entry().content() instanceof Content.File(Md5 md5)
                && md5.equals(node.stored())
                && node.entry().metadata().has(Attribute.COMMIT_PIPE);
    }

    /** Fails if an entry has such a pipe and it may not run. Anyone who can commit could otherwise run commands here. */
    public void check(Entry entry, Attribute pipe) {
        check(entry.path(), pipe, entry.metadata().get(pipe));
    }

    public void check(TreePath path, Attribute pipe, @Nullable Bytes command) {
        if (command == null || place.options().choice(Option.PIPES, Trust.class) == Trust.ANY) {
            return;
        }
        String line = ConfFolder.pipeLine(command);
        if (!known.get().contains(line)) {
            throw new Failure("\"" + path.dotted() + "\" has a " + pipe.name()
                    + " that this machine does not know:\n    " + OsText.printable(command.toString(), "")
                    + "\nTo allow it, add "
                    + (line.equals(command.toString().strip()) ? "that line" : "the line " + line) + " to "
                    + HostPaths.join(place.locations().conf(), "Pipes") + ", or pass \"-o pipes=any\".");
        }
    }

    private Set<String> readKnown() {
        Set<String> lines = place.conf().knownPipes();
        lines.add(SecretsPolicy.DECRYPT);
        policy.get().properties().forEach((name, value) -> {
            if (name.isPipe()) {
                lines.add(ConfFolder.pipeLine(value));
            }
        });
        new TakenOverSettings(place).pipes().stream().map(ConfFolder::pipeLine).forEach(lines::add);
        return lines;
    }

    /** Whether properties have a file encrypted for a recipient that nobody has named on this host. */
    public boolean encryptsForAnother(Metadata properties) {
        Bytes command = properties.get(Attribute.COMMIT_PIPE);
        return command != null
                && Bytes.of(SecretsPolicy.DECRYPT).equals(properties.get(Attribute.UPDATE_PIPE))
                && !known.get().contains(ConfFolder.pipeLine(command));
    }

    private ShellFilter start(
            TreePath path, Attribute pipe, Bytes command, Map<String, String> more, OutputStream destination) {
        check(path, pipe, command);
        Map<String, String> variables = new TreeMap<>(place.variablesFor(path));
        variables.putAll(more);
        String identity = place.options().text(Option.AGE_IDENTITY);
        if (!identity.isEmpty()) {
            variables.put("FSVS_AGE_IDENTITY", HostPaths.absolute(identity));
        }
        String description = described(path, pipe, command);
        return new ShellFilter(
                command.toString(), program -> program.in(place.root(), variables), description, destination);
    }

    private static String described(TreePath path, Attribute pipe, Bytes command) {
        return "The " + pipe.name() + " \"" + command + "\" of \"" + path.dotted() + "\"";
    }

    /** Sends a file through the commit-pipe of its metadata, and returns what was read of the file. */
    public Hasher.Result encode(TreePath path, Metadata metadata, InputStream from, long size, ByteSink to) {
        Bytes command = requireNonNull(metadata.get(Attribute.COMMIT_PIPE));
        Hasher plain = Hasher.withBlocks();
        ByteArrayOutputStream stored = new ByteArrayOutputStream();
        ShellFilter filter = start(
                path, Attribute.COMMIT_PIPE, command, Map.of(), ByteSink.both(to, ByteSink.capped(stored, KEPT_BYTES)));
        try (filter) {
            Streams.copy(from, ByteSink.both(plain, filter), size, place.monitor());
        }
        Hasher.Result original = plain.finish();
        // An update-pipe may ask for a passphrase or have other effects, so it is run here only on suspicion.
        Md5 back = filter.failedStage() != null || filter.complained() ? decodedMd5(path, metadata, stored) : null;
        boolean emptied = original.size() > 0 && (stored.size() == 0 || Md5.OF_NOTHING.equals(back));
        if (!original.md5().equals(back)) {
            judge(filter, described(path, Attribute.COMMIT_PIPE, command), emptied);
        }
        return original;
    }

    /** The MD5 of what the update-pipe makes of a stored text; null if that cannot be run. */
    private @Nullable Md5 decodedMd5(TreePath path, Metadata metadata, ByteArrayOutputStream stored) {
        Bytes command = metadata.get(Attribute.UPDATE_PIPE);
        if (command == null || stored.size() > KEPT_BYTES || lacksKey(command)) {
            return null;
        }
        Hasher result = Hasher.plain();
        try {
            ShellFilter filter = start(path, Attribute.UPDATE_PIPE, command, Map.of(), result);
            filter.write(stored.toByteArray());
            filter.close();
            return filter.failedStage() == null ? result.finish().md5() : null;
        } catch (Failure cannotBeRun) {
            return null;
        }
    }

    /** Whether an update-pipe is our decryption, and no key was named for it. */
    boolean lacksKey(@Nullable Bytes command) {
        return Bytes.of(SecretsPolicy.DECRYPT).equals(command)
                && place.options().text(Option.AGE_IDENTITY).isEmpty();
    }

    /** Fails or warns if there are signs that a pipe has failed. It is called unless the result is proven right. */
    private void judge(ShellFilter filter, String pipe, boolean emptied) {
        if (filter.failedStage() != null) {
            throw new Failure(pipe + " failed: " + filter.failedStage()
                    + ".\nIf that is no failure, write that part as \"{ PROGRAM || true; }\".");
        }
        if (emptied && filter.complained()) {
            throw new Failure(pipe + " failed: it complained, and left nothing of the text.");
        }
        if (emptied) {
            place.monitor().note("WARNING: " + pipe + " leaves nothing of the text.");
        }
    }

    /** Wraps a destination so that a stored text is decoded on its way there. Closing it checks the result. */
    OutputStream decoding(RemoteNode remote, OutputStream destination) {
        TreePath path = remote.entry().path();
        Bytes command = remote.entry().metadata().get(Attribute.UPDATE_PIPE);
        Md5 original = remote.entry().content() instanceof Content.File(Md5 md5) ? md5 : Md5.OF_NOTHING;
        boolean hadText = !original.equals(Md5.OF_NOTHING);
        if (command == null) {
            if (hadText && Md5.OF_NOTHING.equals(remote.node().stored())) {
                place.monitor()
                        .note("WARNING: \"" + path.dotted() + "\" is empty in revision " + remote.revision()
                                + ": its commit-pipe left nothing of the text.");
            }
            return destination;
        }
        Hasher result = Hasher.plain();
        Map<String, String> variables = Map.of("FSVS_TARGET_REVISION", Long.toString(remote.revision()));
        ByteSink both = ByteSink.both(result, ByteSink.of(destination, () -> {}));
        ShellFilter filter = start(path, Attribute.UPDATE_PIPE, command, variables, both);
        return ByteSink.of(filter, () -> {
            filter.close();
            Hasher.Result text = result.finish();
            if (!text.md5().equals(original)) {
                String pipe = described(path, Attribute.UPDATE_PIPE, command);
                judge(filter, pipe, hadText && text.size() == 0);
                if (text.size() > 0
                        && !original.equals(remote.node().stored())
                        && remote.entry().metadata().has(Attribute.COMMIT_PIPE)) {
                    place.monitor().note("WARNING: " + pipe + " does not give back the text that was committed.");
                }
            }
            Streams.close(destination);
        });
    }
}
