package fsvs.internal.command.manifest;

import fsvs.config.Revision;
import fsvs.internal.command.Arguments;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.PlainTreeArguments;
import fsvs.internal.command.output.JsonLines;
import fsvs.internal.sync.interchange.PlainTreeOwners;
import fsvs.internal.sync.manifest.source.WebClient;
import fsvs.manifest.Fetch;
import fsvs.manifest.Form;
import fsvs.manifest.Listing;
import fsvs.manifest.ManifestFile;
import fsvs.manifest.ManifestReader;
import fsvs.manifest.Mismatch;
import fsvs.manifest.Rule;
import fsvs.manifest.Survey;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.scan.ScanRequest;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.workingcopy.RevisionTree;
import fsvs.workingcopy.WorkingCopy;
import java.io.OutputStream;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The commands that write and use DSync file lists. */
public final class ManifestCommands {
    private static final Flag BLOCKS = new Flag("--blocks", "", "Add block checksums for files of 64 KiB or more.");
    private static final Flag AGGREGATE = new Flag(
            "--aggregate",
            "PATH",
            "Name a file in DIR, or all below a directory, as likely to hold pieces of the other large files. Implies --blocks.");
    private static final Flag INCLUDE =
            new Flag("--include", "PATTERN", "List what matches; the first matching filter decides.");
    private static final Flag EXCLUDE = new Flag("--exclude", "PATTERN", "Leave out what matches.");
    private static final Flag DELETE =
            new Flag("--delete", "", "Also remove what the manifest lacks, unless it excludes that.");

    private static final Flag NO_MD5 = new Flag("--no-md5", "", "Leave out the MD5s, so that no file is read.");
    private static final Flag NO_OWNERS = new Flag("--no-owners", "", "Leave out owners and groups.");
    private static final Flag NO_PERMISSIONS = new Flag("--no-permissions", "", "Leave out the modes.");
    private static final Flag ORDER = new Flag(
            "--order",
            "tree|breadth|depth",
            "List each directory before all below it (the default), level by level, or after all below it.");
    private static final Flag CHECKSUM =
            new Flag("--checksum", "", "Read every file, even one that has the listed size and mtime.");

    public static final List<Command> ALL = List.of(
            new Command(
                    "manifest write",
                    "DIR FILE",
                    "Write the DSync file list of a tree. FILE may be - for standard output. With -r the tree is that revision of a directory in a working copy. The format holds no xattrs, ACLs, inode flags or fractions of seconds.",
                    "fsvs manifest write --blocks --exclude '*.tmp' /srv/mirror mirror.dsync",
                    List.of(
                            BLOCKS,
                            AGGREGATE,
                            INCLUDE,
                            EXCLUDE,
                            NO_MD5,
                            NO_OWNERS,
                            NO_PERMISSIONS,
                            ORDER,
                            Flag.REVISION),
                    ManifestCommands::write),
            new Command(
                    "manifest dump",
                    "FILE",
                    "Print the records of a manifest. FILE may be a URL, or - for standard input.",
                    "fsvs manifest dump --json mirror.dsync",
                    List.of(Flag.JSON),
                    ManifestCommands::dump),
            new Command(
                    "manifest verify",
                    "FILE DIR",
                    "Compare a tree with a manifest. Missing, extra and changed entries are listed, with exit status 1.",
                    "fsvs manifest verify etc.dsync /mnt/etc",
                    List.of(Flag.JSON, Flag.NUMERIC_OWNER),
                    ManifestCommands::verify),
            new Command(
                    "manifest fetch",
                    "FILE SOURCE DIR",
                    "Make a tree match a manifest. SOURCE is a directory or an http or https URL, and FILE may be such a URL too. A file with the listed size and mtime is not read. Blocks that the tree already has are reused, and each MD5 is checked. Entries that differ are overwritten.",
                    "fsvs manifest fetch --delete mirror.dsync https://example.org/mirror /srv/mirror",
                    List.of(DELETE, CHECKSUM, Flag.DRY_RUN, Flag.NUMERIC_OWNER),
                    ManifestCommands::fetch));

    private ManifestCommands() {}

    private static int write(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        String directory = operands.getFirst();
        String file = operands.getLast();
        Revision revision = call.revision();
        String root = revision == null ? PlainTreeArguments.directory(directory) : HostPaths.real(directory);
        List<Rule> rules = call.arguments().uses().stream()
                .filter(use -> use.flag().equals(INCLUDE) || use.flag().equals(EXCLUDE))
                .map(use -> new Rule(use.flag().equals(INCLUDE), use.values().getFirst()))
                .toList();
        List<TreePath> parts = call.arguments().values(AGGREGATE).stream()
                .map(path -> PlainTreeArguments.below(root, path))
                .toList();
        boolean blocks = call.arguments().has(BLOCKS) || !parts.isEmpty();
        Listing.Request request =
                new Listing.Request(rules, blocks, parts, PlainTreeArguments.accounts(call), placeOf(file, root));
        Form form = form(call.arguments());
        Consumer<OutputStream> writer = to -> {
            if (revision == null) {
                Listing.ofDirectory(root, request, form, to, call.monitor());
            } else {
                try (WorkingCopy copy = call.copyHolding(List.of(root))) {
                    Listing.ofRevision(
                            new RevisionTree(copy, copy.pathOf(root), revision), request, form, to, copy.monitor());
                }
            }
        };
        if (!file.equals("-")) {
            ManifestFile.write(file, writer);
        } else if (call.output().isTerminal()) {
            throw new Failure(
                    "A manifest is binary and is not written to a terminal. Pipe it into \"fsvs manifest dump -\".");
        } else {
            writer.accept(call.output().stream());
        }
        return ExitStatus.OK;
    }

    private static Form form(Arguments arguments) {
        Set<Form.Detail> omitted = EnumSet.noneOf(Form.Detail.class);
        Map.of(NO_MD5, Form.Detail.MD5, NO_OWNERS, Form.Detail.OWNERS, NO_PERMISSIONS, Form.Detail.PERMISSIONS)
                .forEach((flag, detail) -> omitted.addAll(arguments.has(flag) ? Set.of(detail) : Set.of()));
        Form.Order order = PlainTreeArguments.choice(
                arguments,
                ORDER,
                Map.of("tree", Form.Order.TREE, "breadth", Form.Order.BREADTH, "depth", Form.Order.DEPTH));
        return new Form(omitted, Objects.requireNonNullElse(order, Form.Order.TREE));
    }

    private static int dump(Invocation call) {
        JsonLines json = call.json();
        return reading(call.arguments().operands(1, 1).getFirst(), reader -> {
            reader.forEach(item -> {
                if (json == null) {
                    call.output().line(OsText.printable(ManifestText.line(item), ""));
                } else {
                    json.print(ManifestText.fields(item));
                }
            });
            return ExitStatus.OK;
        });
    }

    private static int verify(Invocation call) {
        List<String> operands = call.arguments().operands(2, 2);
        Survey.Target target = target(call, operands.getFirst(), PlainTreeArguments.directory(operands.getLast()));
        JsonLines json = call.json();
        Consumer<Mismatch> printer = mismatch -> {
            if (json != null) {
                json.print(ManifestText.fields(mismatch));
            } else if (!call.arguments().has(Flag.QUIET)) {
                call.output().line(OsText.printable(ManifestText.line(mismatch), ""));
            }
        };
        return reading(
                operands.getFirst(), reader -> ExitStatus.okIf(Survey.verify(reader, target, printer, call.monitor())));
    }

    private static int fetch(Invocation call) {
        List<String> operands = call.arguments().operands(3, 3);
        boolean dryRun = call.arguments().has(Flag.DRY_RUN);
        String given = operands.getLast();
        String root = dryRun || given.isEmpty() || HostFiles.exists(given)
                ? PlainTreeArguments.directory(given)
                : HostPaths.real(given);
        Survey.Target target = target(call, operands.getFirst(), root);
        Fetch.Request request =
                new Fetch.Request(operands.get(1), target, call.arguments().has(DELETE), dryRun);
        boolean everything = call.arguments().has(CHECKSUM)
                || ScanRequest.Check.of(call.context().options()) == ScanRequest.Check.EVERYTHING;
        Survey.Check check = everything ? Survey.Check.CONTENT : Survey.Check.SIZE_AND_TIME;
        try (PlainTreeOwners _ = PlainTreeArguments.ownersOf(call, root)) {
            return report(
                    call, reading(operands.getFirst(), reader -> Fetch.run(reader, request, check, call.monitor())));
        } catch (Fetch.Incomplete e) {
            report(call, e.result());
            throw e;
        }
    }

    private static int report(Invocation call, Fetch.Result result) {
        boolean dryRun = call.arguments().has(Flag.DRY_RUN);
        if (dryRun || call.arguments().has(Flag.VERBOSE)) {
            result.mended().forEach(mismatch -> call.output().line(OsText.printable(ManifestText.line(mismatch), "")));
        }
        if (!dryRun && !call.arguments().has(Flag.QUIET)) {
            int count = result.mended().size();
            call.output()
                    .line("Changed " + count + (count == 1 ? " entry" : " entries") + "; read " + result.fetched()
                            + " bytes from the source and reused " + result.reused() + ".");
        }
        return PlainTreeArguments.report(call, result.skipped());
    }

    private static <T> T reading(String file, Function<ManifestReader, T> user) {
        if (isRemote(file)) {
            return WebClient.read(file, body -> user.apply(new ManifestReader(file, body)));
        }
        try (OpenFile in = file.equals("-") ? OpenFile.standardInput() : HostFiles.open(file)) {
            if (in == null) {
                throw new Failure("The manifest \"" + file + "\" does not exist.");
            }
            return user.apply(
                    file.equals("-") ? new ManifestReader(in.path(), in.sequentialInput()) : ManifestReader.of(in));
        }
    }

    private static boolean isRemote(String file) {
        return WebClient.isUrl(file) && !HostFiles.exists(file);
    }

    private static Survey.Target target(Invocation call, String file, String root) {
        return new Survey.Target(root, PlainTreeArguments.accounts(call), placeOf(file, root));
    }

    private static @Nullable TreePath placeOf(String file, String root) {
        return file.equals("-") || isRemote(file) ? null : HostPaths.within(root, HostPaths.real(file));
    }
}
