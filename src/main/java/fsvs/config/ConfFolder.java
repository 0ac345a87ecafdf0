package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.posix.SystemFailure;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;

/** The conf folder of one working copy: its URLs, patterns, groups and the pipe commands that it trusts. */
public final class ConfFolder {
    private final Locations locations;
    private final String root;
    private final String folder;
    private final Monitor monitor;

    /** @deprecated It is kept only for older callers. */
    @Deprecated
    public ConfFolder(Locations locations, String root) {
        this(locations, root, Monitor.SILENT);
    }

    /** @param monitor is warned of the lines that may not mean what they were meant to */
    public ConfFolder(Locations locations, String root, Monitor monitor) {
        this.monitor = monitor;
        this.locations = locations;
        this.root = root;
        this.folder = locations.confOf(root);
    }

    public String folder() {
        return folder;
    }

    public String file(String name) {
        return HostPaths.join(folder, name);
    }

    public boolean exists() {
        return HostFiles.exists(file("Urls"));
    }

    public UrlList urls() {
        return UrlList.ofStored(
                CountedList.read(file("Urls"), line -> true, "Write it anew with \"fsvs urls load\"."), monitor);
    }

    public void saveUrls(UrlList urls) {
        if (!HostFiles.exists(file("README.txt"))) {
            int start = root.startsWith(locations.softroot() + "/")
                    ? locations.softroot().length()
                    : 0;
            String heading = "This folder holds the fsvs settings of the working copy\n\t";
            write("README.txt", OsText.encode(heading + root.substring(start) + "\n"));
        }
        write("Urls", CountedList.format(urls.toStored(), false));
    }

    public List<GroupPattern> patterns() {
        return GroupPattern.parseAll(
                CountedList.read(file("Ign"), GroupPattern::beginsOne, "Write it anew with \"fsvs ignore load\"."),
                root,
                monitor);
    }

    /** An empty list leaves no file. */
    public void savePatterns(List<GroupPattern> patterns) {
        if (patterns.isEmpty()) {
            HostFiles.remove(file("Ign"));
            return;
        }
        write(
                "Ign",
                CountedList.format(patterns.stream().map(GroupPattern::text).toList(), true));
    }

    /** The group of a name, from this copy's folder or else the conf area's; null if it is not defined. */
    public @Nullable Group group(String name) {
        for (String definitions : groupFolders()) {
            String file = HostPaths.join(definitions, name);
            if (HostFiles.exists(file)) {
                return Group.parse(name, TextFile.read(file), monitor);
            }
        }
        return name.equals(Group.IGNORE) || name.equals(Group.TAKE) ? Group.parse(name, List.of(), monitor) : null;
    }

    private List<String> groupFolders() {
        return List.of(file("groups"), HostPaths.join(locations.conf(), "groups"));
    }

    /** The pipe commands that this machine knows: those listed in a {@code Pipes} file and those of its groups. */
    public Set<String> knownPipes() {
        Set<String> commands = new HashSet<>();
        for (String list : List.of(file("Pipes"), HostPaths.join(locations.conf(), "Pipes"))) {
            for (TextFile.Line line : TextFile.read(list)) {
                commands.add(line.text());
                String command = CommentAndQuoteParser.withoutComment(line.text());
                // After a quote or a bracket, the # may be part of the command.
                if (command.chars().noneMatch(c -> "\"'`\\({".indexOf(c) >= 0)) {
                    commands.add(command);
                }
            }
        }
        for (String definitions : groupFolders()) {
            for (String name : HostFiles.list(definitions)) {
                if (Group.isName(name)) {
                    Group group = Group.parse(name, TextFile.read(HostPaths.join(definitions, name)), monitor);
                    group.properties().forEach((attribute, value) -> {
                        if (attribute.isPipe()) {
                            commands.add(pipeLine(value));
                        }
                    });
                }
            }
        }
        return commands;
    }

    /** How a command is written in a {@code Pipes} file: as it is if it makes a plain line, else as its digest. */
    public static String pipeLine(Bytes command) {
        String text = TextFile.strip(command.toString());
        if (text.equals(OsText.printable(text, "\t")) && !text.startsWith("#") && !text.startsWith("sha256:")) {
            return text;
        }
        return "sha256:" + DigestUtils.sha256Hex(command.toArray());
    }

    public void allowPipe(Bytes command) {
        if (!knownPipes().contains(pipeLine(command))) {
            append("Pipes", pipeLine(command));
        }
    }

    /** Adds a line to one of this folder's text files. */
    public void append(String name, String line) {
        byte[] old = HostFiles.read(file(name));
        String text = old == null ? "" : TextFile.decode(file(name), old);
        write(name, OsText.encode(text + (text.isEmpty() || text.endsWith("\n") ? "" : "\n") + line + "\n"));
    }

    /** Replaces one of this folder's files, unless it already has that content. One with a password in a URL is private. */
    public void write(String name, byte[] content) {
        if (Arrays.equals(content, HostFiles.read(file(name)))) {
            return;
        }
        try {
            HostFiles.makeDirectories(HostPaths.parent(file(name)), 0755, 0755);
            Stat old = HostFiles.stat(file(name));
            boolean holdsPassword =
                    !UrlSpec.withoutPassword(OsText.decode(content)).equals(OsText.decode(content));
            HostFiles.replace(file(name), holdsPassword ? 0600 : old == null ? 0644 : old.permissions(), content);
        } catch (SystemFailure e) {
            throw new Failure(
                    e.getMessage() + "\nThis command has to write to the conf area; FSVS_CONF names another one.", e);
        }
    }
}
