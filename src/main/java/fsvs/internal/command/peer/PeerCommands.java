package fsvs.internal.command.peer;

import fsvs.content.ByteSink;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.peer.FileLog;
import fsvs.peer.Init;
import fsvs.peer.Pack;
import fsvs.peer.Prune;
import fsvs.peer.Serve;
import fsvs.peer.Standing;
import fsvs.peer.Sync;
import fsvs.peer.Terms;
import fsvs.peer.Unpack;
import fsvs.posix.Host;
import fsvs.posix.OpenFile;
import fsvs.tree.Failure;
import fsvs.tree.MassDeletionPolicy;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The commands that keep trees in step with no server. */
public final class PeerCommands {
    private static final Flag FROM =
            new Flag("--from", "OLDNAME", "DIR is a copy, or a restored backup, of that peer.");
    private static final Flag ONLY = new Flag("--only", "left|right", "Change only that tree.");
    private static final Flag PREFER_SIDE =
            new Flag("--prefer", "left|right", "Settle conflicts for that tree; the other's version is saved.");
    private static final Flag FORGET =
            new Flag("--forget", "NAME", "Stop waiting for a peer that is gone for good; may be repeated.");
    private static final Flag FOR =
            new Flag("--for", "NAME[,NAME...]", "The peers that get the package; \"all\" stands for every peer.");
    private static final Flag LIST_ONLY = new Flag("--list-only", "", "Send no content, only what this peer has.");
    private static final Flag RESEND =
            new Flag("--resend", "", "Send all that the receivers have not confirmed, as after a lost package.");
    private static final Flag DELETE = new Flag("--delete", "", "Carry out the deletions too.");
    private static final Flag PREFER_ORIGIN =
            new Flag("--prefer", "local|package", "Settle conflicts for that side; a local version is saved.");
    private static final Flag JOIN = new Flag("--join", "", "Accept a sender that knows none of this tree's peers.");
    private static final Flag MAX_SIZE = new Flag(
            "--max-size",
            "SIZE",
            "The most content to take from a package or another machine, in bytes or with K, M, G or T; 4G by default.");
    private static final Flag MASS_DELETE =
            new Flag("--allow-mass-delete", "", "Follow a peer that has lost most of its files.");
    private static final Flag SSH =
            new Flag("--ssh", "COMMAND", "Reach the other machine with this command, such as 'ssh -p 2222'.");
    private static final Flag REMOTE_FSVS =
            new Flag("--remote-fsvs", "COMMAND", "Start fsvs there with this command, such as 'sudo fsvs'.");

    public static final List<Command> ALL = List.of(
            new Command(
                    "peer init",
                    "DIR NAME",
                    "Make a directory a peer. Its state lives in DIR/.fsvs-peer, with the file \"ignore\" for patterns. Every peer of a tree needs a name of its own.",
                    "fsvs peer init /srv/config alpha",
                    List.of(FROM),
                    PeerCommands::init),
            new Command(
                    "peer status",
                    "DIR",
                    "Show a peer's local changes, and what the others are thought to lack. With -v those paths are listed.",
                    "fsvs peer status /srv/config",
                    List.of(),
                    PeerCommands::status),
            new Command(
                    "peer sync",
                    "DIR1 DIR2 [PATH...]",
                    "Bring two peers in step. One of them may be [USER@]HOST:DIR, which is reached by ssh. An entry that changed in both is left alone and reported, with exit status 1. Paths are relative to the top of the tree.",
                    "fsvs peer sync /srv/config /mnt/usb/config",
                    List.of(Flag.DRY_RUN, ONLY, PREFER_SIDE, MASS_DELETE, SSH, REMOTE_FSVS, MAX_SIZE),
                    PeerCommands::sync),
            new Command(
                    "peer log",
                    "PATH\nDIR PATH",
                    "Show which peers changed an entry, newest first. Without DIR, the peer is the nearest one above PATH.",
                    "fsvs peer log /srv/config/hosts",
                    List.of(),
                    PeerCommands::log),
            new Command(
                    "peer serve",
                    "DIR",
                    "Be the far end of a sync, on standard input and output. \"peer sync\" starts it through ssh; as the forced command of a key, it confines that key to DIR.",
                    "fsvs peer serve --max-size 1G /srv/config",
                    List.of(MAX_SIZE),
                    PeerCommands::serve),
            new Command(
                    "peer prune",
                    "DIR...",
                    "Drop the history and tombstones that all peers have seen.",
                    "fsvs peer prune /srv/config",
                    List.of(FORGET),
                    PeerCommands::prune),
            new Command(
                    "peer pack",
                    "DIR --for NAME[,NAME...] FILE\n-n DIR --for NAME[,NAME...]",
                    "Write a package with what other peers are thought to lack. FILE is a .tar.gz, or - for standard output. It is neither signed nor encrypted; the example does both.",
                    "fsvs peer pack /srv/config --for vault - | gpg --sign | gpg --encrypt -r vault >config.gpg",
                    List.of(FOR, Flag.DRY_RUN, LIST_ONLY, RESEND),
                    PeerCommands::pack),
            new Command(
                    "peer unpack",
                    "DIR FILE [PATH...]",
                    "Take in a package. An entry is replaced only if the sender knew the version that is here; a conflicting version is put aside. Deletions wait for --delete. FILE may be - for standard input. Whoever wrote the package can write anything into DIR.",
                    "fsvs peer unpack --delete /srv/config config.tar.gz",
                    List.of(Flag.DRY_RUN, DELETE, MASS_DELETE, PREFER_ORIGIN, JOIN, MAX_SIZE),
                    PeerCommands::unpack));

    private PeerCommands() {}

    private static int init(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        String from = call.arguments().value(FROM);
        if (from == null) {
            Init.create(call.context(), operands.get(0), operands.get(1));
        } else {
            Init.rename(call.context(), operands.get(0), operands.get(1), from);
        }
        new PeerPrinter(call).say(operands.get(0) + " is the peer " + operands.get(1) + ".");
        return ExitStatus.OK;
    }

    private static int status(Invocation call) {
        return new PeerPrinter(call)
                .standing(Standing.of(
                        call.context(), call.arguments().operands(1, 1).getFirst()));
    }

    private static int sync(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(2, Integer.MAX_VALUE);
        Map<String, Sync.Side> sides = Map.of("left", Sync.Side.LEFT, "right", Sync.Side.RIGHT);
        List<String> paths = operands.subList(2, operands.size());
        Sync.Side only = PlainTreeArguments.choice(arguments, ONLY, sides);
        Sync.Side preferred = PlainTreeArguments.choice(arguments, PREFER_SIDE, sides);
        Sync.Request request =
                new Sync.Request(operands.get(0), operands.get(1), paths, only, preferred, arguments.has(Flag.DRY_RUN));
        Sync.Link link = new Sync.Link(
                Objects.requireNonNullElse(arguments.value(SSH), Sync.Link.USUAL.ssh()),
                Objects.requireNonNullElse(arguments.value(REMOTE_FSVS), Sync.Link.USUAL.program()),
                limit(arguments, Sync.Link.USUAL.limit()));
        return new PeerPrinter(call).outcome(Sync.run(call.context(), request, link, massDeletion(arguments)));
    }

    private static MassDeletionPolicy massDeletion(Arguments arguments) {
        return arguments.has(MASS_DELETE) ? MassDeletionPolicy.ALLOWED : MassDeletionPolicy.REFUSED;
    }

    private static long limit(Arguments arguments, long usual) {
        String size = arguments.value(MAX_SIZE);
        return size == null ? usual : bytes(size);
    }

    private static int serve(Invocation call) {
        String directory = call.arguments().operands(1, 1).getFirst();
        if (call.output().isTerminal()) {
            throw new Failure("\"peer serve\" talks to \"fsvs peer sync\", not to a terminal.");
        }
        long limit = limit(call.arguments(), Long.MAX_VALUE);
        InputStream from = OpenFile.standardInput().sequentialInput();
        boolean served = Serve.run(call.context(), directory, limit, from, Host.standardStream(1));
        return served ? ExitStatus.OK : ExitStatus.ERROR;
    }

    private static int log(Invocation call) {
        List<String> operands = call.arguments().operands(1, 2);
        return new PeerPrinter(call)
                .log(
                        operands.size() == 1
                                ? FileLog.of(call.context(), operands.getFirst())
                                : FileLog.of(call.context(), operands.getFirst(), operands.getLast()));
    }

    private static int prune(Invocation call) {
        List<String> directories = call.arguments().operands(1, Integer.MAX_VALUE);
        Prune.run(call.context(), directories, call.arguments().values(FORGET)).forEach(new PeerPrinter(call)::pruned);
        return ExitStatus.OK;
    }

    private static int pack(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(arguments.has(Flag.DRY_RUN) ? 1 : 2, 2);
        if (!arguments.has(FOR)) {
            throw arguments.usage("Name the receivers with --for.");
        }
        if (arguments.has(LIST_ONLY) && arguments.has(RESEND)) {
            throw arguments.usage("--list-only and --resend exclude each other.");
        }
        List<String> receivers = Stream.of(
                        String.join(",", arguments.values(FOR)).split(",", -1))
                .map(String::strip)
                .toList();
        Pack.Load load = arguments.has(LIST_ONLY)
                ? Pack.Load.NOTHING
                : arguments.has(RESEND) ? Pack.Load.UNCONFIRMED : Pack.Load.NEWS;
        PeerPrinter printer = new PeerPrinter(call);
        if (arguments.has(Flag.DRY_RUN)) {
            return printer.previewed(Pack.preview(call.context(), operands.getFirst(), receivers, load));
        }
        if (!operands.get(1).equals("-")) {
            return printer.packed(Pack.toFile(call.context(), operands.get(0), receivers, load, operands.get(1)));
        }
        if (call.output().isTerminal()) {
            throw new Failure("A package is not written to a terminal. Name a file, or use a pipe.");
        }
        // Flushing belongs to the writing: a package counts as sent only once that has worked.
        OutputStream out = ByteSink.of(call.output().stream(), call.output()::flush);
        return printer.problems(Pack.toStream(call.context(), operands.get(0), receivers, load, out)
                .problems());
    }

    private static int unpack(Invocation call) {
        Arguments arguments = call.arguments();
        List<String> operands = arguments.operands(2, Integer.MAX_VALUE);
        Terms.Preference preference = PlainTreeArguments.choice(
                arguments, PREFER_ORIGIN, Map.of("local", Terms.Preference.OURS, "package", Terms.Preference.THEIRS));
        Unpack.Request request = new Unpack.Request(
                operands.get(0),
                operands.get(1),
                operands.subList(2, operands.size()),
                preference == null ? Terms.Preference.NEITHER : preference,
                arguments.has(DELETE) || arguments.has(MASS_DELETE),
                arguments.has(JOIN),
                limit(arguments, Unpack.DEFAULT_LIMIT),
                arguments.has(Flag.DRY_RUN));
        return new PeerPrinter(call).unpacked(Unpack.run(call.context(), request, massDeletion(arguments)));
    }

    static long bytes(String size) {
        Matcher form = Pattern.compile("([0-9]{1,18}) ?(?:([KMGT])(?:I?B)?)?")
                .matcher(size.strip().toUpperCase(Locale.ROOT));
        if (!form.matches()) {
            throw new Failure("\"" + size + "\" is not a size. Write it as 500M or 20G.");
        }
        int shift = form.group(2) == null ? 0 : 10 * ("KMGT".indexOf(form.group(2)) + 1);
        return Math.min(Long.parseLong(form.group(1)), Long.MAX_VALUE >> shift) << shift;
    }
}
