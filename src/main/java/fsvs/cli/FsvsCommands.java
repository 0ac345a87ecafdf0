package fsvs.cli;

import fsvs.cli.changes.CommitCommand;
import fsvs.cli.changes.CopyCommands;
import fsvs.cli.changes.InfoCommand;
import fsvs.cli.changes.MarkCommands;
import fsvs.cli.changes.PatternCommands;
import fsvs.cli.changes.PropertyCommands;
import fsvs.cli.changes.StatusCommand;
import fsvs.cli.command.Command;
import fsvs.cli.command.Flag;
import fsvs.cli.history.DiffCommand;
import fsvs.cli.history.LogCommand;
import fsvs.cli.replica.ReplicaCommands;
import fsvs.cli.setup.UrlsCommand;
import fsvs.cli.update.RecoveryCommands;
import fsvs.cli.update.UpdateCommands;
import java.util.List;

/** The commands that FSVS has, under its names. Each can be abbreviated as long as it stays unambiguous among these. */
final class FsvsCommands {
    private static final String POSITION = "[prepend|append|at=N] ";

    static final List<Command> ALL = List.of(
            new Command(
                    "status",
                    List.of(),
                    "[PATH...]",
                    "List local changes. The columns show N new, D deleted, R replaced, n to be added, d to be unversioned; m metadata, P properties; C content, x conflict; + copied, ! missing, ? not examined. With -v all entries are listed, and m is split into t (time) and p (permissions and attributes).",
                    "fsvs status /etc/ssh",
                    List.of(Flag.CHECK, Flag.FILTER, Flag.LESS_DEEP, Flag.JSON),
                    StatusCommand::run),
            new Command(
                    "commit",
                    List.of("checkin", "ci"),
                    "[-m TEXT|-F FILE] [PATH...]",
                    "Send local changes to the repository. Without -m or -F, $EDITOR asks for the message. If a change conflicts with the repository, nothing is sent.",
                    "fsvs commit -m 'Add the new printer' /etc/hosts",
                    List.of(
                            Flag.MESSAGE,
                            Flag.MESSAGE_FILE,
                            Flag.CHECK,
                            Flag.FILTER,
                            Flag.LESS_DEEP,
                            CommitCommand.SKIP_CONFLICTS,
                            CommitCommand.DETECT_MOVES),
                    CommitCommand::run),
            new Command(
                    "update",
                    List.of(),
                    "[DIR]",
                    "Bring the repository's changes into the whole working copy. An entry in conflict is left alone and reported, with exit status 1; the option conflict chooses other ways.",
                    "fsvs update --keep-local /etc/hostname /etc",
                    List.of(
                            Flag.REVISION,
                            Flag.URL,
                            Flag.DRY_RUN,
                            UpdateCommands.KEEP_LOCAL,
                            UpdateCommands.TAKE_REMOTE,
                            Flag.NUMERIC_OWNER),
                    UpdateCommands::update),
            new Command(
                    "remote-status",
                    List.of("rs"),
                    "[DIR]",
                    "List what an update would bring. Conflicts are marked x.",
                    "fsvs remote-status /etc",
                    List.of(Flag.REVISION, Flag.URL, Flag.JSON),
                    UpdateCommands::remoteStatus),
            new Command(
                    "checkout",
                    List.of("co"),
                    "[DIR] URL...",
                    "Fill a directory from the repository and make it a working copy. Equal entries that are there already are kept, so an interrupted run resumes; any other entry in the way stops it.",
                    "fsvs checkout -o softroot=/mnt /mnt svn://server/hosts/web1",
                    List.of(Flag.REVISION, Flag.NUMERIC_OWNER),
                    UpdateCommands::checkout),
            new Command(
                    "export",
                    List.of(),
                    "URL",
                    "Fill the current directory from the repository, with all metadata. It does not become a working copy.",
                    "fsvs export -r 42 svn://server/hosts/web1/etc",
                    List.of(Flag.REVISION, Flag.NUMERIC_OWNER),
                    UpdateCommands::export),
            new Command(
                    "revert",
                    List.of("undo"),
                    "PATH...",
                    "Undo local changes and marks. For a directory that means its own entries; -R goes all the way down. With -r the entries are taken from that revision, and show as changed.",
                    "fsvs revert -R /etc/nginx",
                    List.of(Flag.REVISION, Flag.DEEPER, Flag.LESS_DEEP),
                    RecoveryCommands::revert),
            new Command(
                    "diff",
                    List.of(),
                    "[-r REV[:REV]] [PATH...]",
                    "Show changes as unified diffs. It compares the disk with the last commit or with one revision, or two revisions. With -v metadata is shown too.",
                    "fsvs diff -r '{2026-05-01}' /etc/fstab",
                    List.of(Flag.REVISION, Flag.LESS_DEEP),
                    DiffCommand::run),
            new Command(
                    "log",
                    List.of(),
                    "[-r REV[:REV]] [PATH]",
                    "Show commit messages, newest first. With -v the changed paths are listed too.",
                    "fsvs log -v -r 10:HEAD /etc/ssh",
                    List.of(Flag.REVISION, Flag.URL, Flag.JSON, ReplicaCommands.AS_LOG),
                    LogCommand::run),
            new Command(
                    "cat",
                    List.of(),
                    "PATH",
                    "Print the committed text of a file.",
                    "fsvs cat -r 12 /etc/fstab",
                    List.of(Flag.REVISION),
                    LogCommand::cat),
            new Command(
                    "info",
                    List.of(),
                    "[PATH...]",
                    "Show what is recorded of entries. -R adds a directory's entries, -R -R all below it.",
                    "fsvs info /etc/passwd",
                    List.of(Flag.DEEPER, Flag.JSON),
                    InfoCommand::run),
            new Command(
                    "add",
                    List.of(),
                    "PATH...",
                    "Version entries although a pattern ignores them. This is also the way to version a FIFO.",
                    "fsvs add /etc/adjtime",
                    List.of(Flag.URL),
                    MarkCommands::add),
            new Command(
                    "unversion",
                    List.of(),
                    "PATH...",
                    "Have the next commit delete entries from the repository. They stay on disk, and show as new until a pattern ignores them.",
                    "fsvs unversion /etc/resolv.conf",
                    List.of(),
                    MarkCommands::unversion),
            new Command(
                    "resolved",
                    List.of(),
                    "PATH...",
                    "Declare conflicts settled, and remove their .mine and .rN files.",
                    "fsvs resolve /etc/hosts",
                    List.of(),
                    MarkCommands::resolve),
            new Command(
                    "urls",
                    List.of("initialize"),
                    "URL...\ndump [FORMAT]\nload",
                    "Set or show the URLs of the current directory, which makes it a working copy. A URL may be preceded by name:, prio:, target: and readonly: fields with commas between them. In FORMAT, %n %p %t %R %u %r %I are name, priority, target, read-only flag, URL, current revision and internal number.",
                    "fsvs urls name:base,prio:10,svn://server/base name:local,prio:5,svn://server/web1",
                    List.of(),
                    UrlsCommand::run),
            new Command(
                    "ignore",
                    List.of(),
                    POSITION + "PATTERN...\ndump\nload\ntest [PATTERN...]",
                    "Keep new entries out of the repository. A pattern is a shell pattern that starts with ./ or /, in which ** spans directories, or PCRE:, DEVICE: or INODE:. The modifiers take, nocase, dironly, mode:AND:EQUALS and group:NAME may precede it. The first match decides.",
                    "fsvs ignore './**.bak' 'mode:04:0'",
                    List.of(),
                    PatternCommands::edit),
            new Command(
                    "groups",
                    List.of("groupings", "grps"),
                    POSITION + "PATTERN...\ndump\nload\ntest [PATTERN...]",
                    "Assign new entries to groups. It edits the same list as ignore. A group is a file in groups/ of the conf area, with lines such as \"auto-prop NAME VALUE\".",
                    "fsvs groups 'group:secret,./ssl/private/**'",
                    List.of(),
                    PatternCommands::edit),
            new Command(
                    "rel-ignore",
                    List.of("ri", "r-i"),
                    POSITION + "PATTERN...",
                    "Ignore by shell patterns that are relative to the current directory.",
                    "cd /etc/X11 && fsvs rel-ignore 'xorg.conf.*'",
                    List.of(),
                    PatternCommands::relative),
            new Command(
                    "copy",
                    List.of("move", "cp", "mv"),
                    "SOURCE DESTINATION\ndump\nload",
                    "Record that an entry was copied or moved, so that its history goes on. Nothing is copied on disk. load reads a source line, a destination line and a line with a dot, for each copy.",
                    "mv hosts hosts.old && fsvs mv hosts hosts.old",
                    List.of(Flag.REVISION),
                    CopyCommands::copy),
            new Command(
                    "uncopy",
                    List.of(),
                    "DESTINATION...",
                    "Make a recorded copy a plain new entry again.",
                    "fsvs uncopy hosts.old",
                    List.of(),
                    CopyCommands::uncopy),
            new Command(
                    "copyfrom-detect",
                    List.of("copy-detect"),
                    "[PATH...]",
                    "List the possible sources of new entries. They are found by md5, inode, name, dirlist and manber (shared blocks).",
                    "fsvs copyfrom-detect -v",
                    List.of(),
                    CopyCommands::detect),
            new Command(
                    "prop-set",
                    List.of("ps"),
                    "NAME VALUE PATH...",
                    "Set a property. fsvs:commit-pipe and fsvs:update-pipe name commands that filter a file on its way to and from the repository.",
                    "fsvs prop-set fsvs:commit-pipe 'gpg -er admin' /etc/shadow",
                    List.of(Flag.URL),
                    PropertyCommands::set),
            new Command(
                    "prop-get",
                    List.of("pg"),
                    "NAME PATH...",
                    "Print the value of a property.",
                    "fsvs prop-get fsvs:commit-pipe /etc/shadow",
                    List.of(),
                    PropertyCommands::get),
            new Command(
                    "prop-del",
                    List.of("pd"),
                    "NAME PATH...",
                    "Remove a property.",
                    "fsvs prop-del reviewed /etc/sudoers",
                    List.of(),
                    PropertyCommands::delete),
            new Command(
                    "prop-list",
                    List.of("pl"),
                    "PATH...",
                    "List properties, with -v their values too.",
                    "fsvs prop-list -v /etc/shadow",
                    List.of(),
                    PropertyCommands::list),
            new Command(
                    "sync-repos",
                    List.of(),
                    "[DIR]",
                    "Rebuild the spool from the repository. The tree is not changed; whatever differs from the repository then shows as a local change.",
                    "fsvs sync-repos -q /etc",
                    List.of(Flag.REVISION),
                    UpdateCommands::syncRepos),
            new Command(
                    "delay",
                    List.of(),
                    "[PATH]",
                    "Wait until the second in which the working copy was last written is over. Only old scripts need this.",
                    "fsvs delay /etc",
                    List.of(),
                    MarkCommands::delay),
            new Command(
                    "_build-new-list",
                    List.of(),
                    "[DIR]",
                    "Record the tree as it is, without a repository. This is for benchmarks; sync-repos undoes it.",
                    "fsvs _build-new-list -q",
                    List.of(),
                    UpdateCommands::buildNewList),
            new Command(
                    "help",
                    List.of("?"),
                    "[COMMAND|options]",
                    "Describe the commands or the options.",
                    "fsvs help update",
                    List.of(),
                    Help::run));

    private FsvsCommands() {}
}
