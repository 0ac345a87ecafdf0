package fsvs.config;

import fsvs.tree.Failure;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Every option, with its default and the values it takes. Its name is the constant's, in lower case. */
public enum Option {
    AGE_IDENTITY(Form.TEXT, "", "The file with the private key that decrypts secrets."),
    ALL_REMOVED(Form.SWITCH, "yes", "List what lay below a removed directory."),
    AUTHOR(Form.TEXT, "", "The author of commits and the user name for servers; $NAME reads a variable."),
    AUTO_MERGE(Form.SWITCH, "no", "Let the hooks merge and commit the upgrades of config files that merge cleanly."),
    CHANGE_CHECK(Form.WORDS, "file_mtime", "How hard to look for changes.", "none file_mtime dir allfiles full"),
    CHARSET(Form.TEXT, "", "The character set of the tree's names, for a copy that FSVS used in a legacy locale."),
    COLORDIFF(Form.TEXT, "", "A program that colours diffs on a terminal, or no."),
    COMMIT_TO(Form.TEXT, "", "The name of the URL to commit to, where there are several."),
    CONF(Form.TEXT, "", "The conf area; /etc/fsvs by default."),
    CONFIG_DIR(Form.TEXT, "", "Subversion's configuration and credentials; svn in the conf area by default."),
    CONFLICT(Form.CHOICE, "report", "What an update does with a conflict.", "report stop local remote both merge"),
    COPYFROM_EXP(Form.SWITCH, "yes", "Let copy detection read files."),
    DEBUG_BUFFER(Form.NUMBER, "0", "Keep this many kB of debug messages and print them only after an error."),
    DEBUG_OUTPUT(Form.TEXT, "", "A file for debug messages, or | and a command."),
    DELAY(Form.WORDS, "no", "Wait for the next second after these commands.", "no yes commit update revert checkout"),
    DIFF_EXTRA(Form.TEXT, "", "One more argument for the diff program."),
    DIFF_OPT(Form.TEXT, "-pu", "The first argument for the diff program."),
    DIFF_PRG(Form.TEXT, "", "An outside diff program."),
    DIR_EXCLUDE_MTIME(Form.SWITCH, "no", "Do not list directories of which only the mtime changed, and nothing below."),
    DIR_SORT(Form.SWITCH, "no", "List each directory before its entries."),
    EMPTY_COMMIT(Form.SWITCH, "yes", "Make a revision even if nothing changed."),
    EMPTY_MESSAGE(Form.SWITCH, "yes", "Accept an empty commit message."),
    FILTER(
            Form.WORDS,
            "default",
            "Which changes to list or commit.",
            "none any default def text new deleted removed changed meta mtime owner user group mode"),
    GROUP_STATS(Form.SWITCH, "no", "Print how often each pattern was tested and matched."),
    HOOK_TIMEOUT(Form.NUMBER, "60", "Seconds after which a package manager's hook gives up."),
    KEEP_ACLS(Form.SWITCH, "yes", "Version POSIX ACLs."),
    KEEP_FLAGS(Form.SWITCH, "yes", "Version the immutable and append-only flags."),
    KEEP_HARDLINKS(Form.SWITCH, "yes", "Version which names share a file."),
    KEEP_NANOSECONDS(Form.SWITCH, "yes", "Version mtimes to the nanosecond, not the microsecond."),
    KEEP_SPARSE(Form.SWITCH, "yes", "Version the holes of sparse files."),
    KEEP_XATTRS(Form.SWITCH, "yes", "Version extended attributes other than ACLs."),
    LIMIT(Form.NUMBER, "", "The most revisions that log shows; 0 for all."),
    LOCK_TIMEOUT(Form.NUMBER, "10", "Seconds to wait for another command that is changing this copy."),
    LOG_OUTPUT(Form.WORDS, "indent", "The look of log.", "normal color indent"),
    MERGE_OPT(Form.TEXT, "-m", "The first argument for the merge program; RCS's merge gets -A by default, and -p."),
    MERGE_PRG(
            Form.TEXT,
            "",
            "An outside program that prints the merge of the local, the base and the remote file, as diff3 does."),
    JOINED(Form.SWITCH, "no", "The copy is a host of a fleet, as \"setup --base\" makes it."),
    MKDIR_BASE(Form.SWITCH, "no", "Let a commit create the URL's directory."),
    NOTIFY(Form.TEXT, "", "A shell command that gets the summary of each automatic commit on standard input."),
    NUMERIC_OWNER(Form.SWITCH, "no", "Restore owners, groups and ACLs by number, not by name."),
    PASSWORD(Form.TEXT, "", "The password for servers."),
    PATH(
            Form.CHOICE,
            "parameter",
            "How paths are printed.",
            "parameter parameters wcroot absolute environment full-environment"),
    PIPES(Form.CHOICE, "known", "Which pipe commands from a repository may run.", "known any"),
    REPOS(Form.TEXT, "", "Where setup creates repositories; /var/lib/fsvs by default."),
    SECRETS(
            Form.CHOICE,
            "plain",
            "What happens to new entries that are not world-readable; see setup.",
            "plain skip encrypt"),
    SOFTROOT(Form.TEXT, "", "Treat this directory as the root of the system."),
    STAT_COLOR(Form.SWITCH, "no", "Colour status lines."),
    STOP_CHANGE(Form.SWITCH, "no", "Make status print nothing and exit 1 if anything changed."),
    VERBOSE(
            Form.WORDS,
            "",
            "What status lines show.",
            "none veryquiet quiet changes status size path name default meta time url copyfrom group urls stack stacktrace all"),
    WAA(Form.TEXT, "", "The spool; /var/spool/fsvs by default."),
    WARNING(Form.TEXT, "", "How to treat a warning, as NAME=ACTION; the same as -W."),
    SERVER_TIMEOUT(
            Form.NUMBER,
            "600",
            "Seconds after which a silent server, or a locked local repository, is given up; 0 for never."),
    DAILY_TIMEOUT(Form.NUMBER, "3600", "Seconds after which the daily hook gives up; 0 for never."),
    WATCH_QUIET(
            Form.NUMBER,
            "5",
            "Seconds without a change after which watch commits. It never waits longer than a minute."),
    WATCH_NEW_DELAY(
            Form.NUMBER,
            "0",
            "Seconds for which a new file must rest before watch sends it, so that there is time to close it."),
    VALIDATE(Form.SWITCH, "no", "Have restore, undo, update and revert validate their result before they write it."),
    VALIDATE_TIMEOUT(Form.NUMBER, "30", "Seconds after which a command of a validator is ended, and counts as failed.");

    private final Form form;
    private final String byDefault;
    private final String summary;
    private final String words;

    private enum Form {
        SWITCH,
        NUMBER,
        TEXT,
        CHOICE,
        WORDS
    }

    Option(Form form, String byDefault, String summary) {
        this(form, byDefault, summary, form == Form.SWITCH ? "yes no true false on off" : "");
    }

    Option(Form form, String byDefault, String summary, String words) {
        this.form = form;
        this.byDefault = byDefault;
        this.summary = summary;
        this.words = words;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public String byDefault() {
        return byDefault;
    }

    public String summary() {
        return summary;
    }

    /** The words it takes, separated by spaces; empty for text and numbers. */
    public String words() {
        return words;
    }

    /** A hyphen may stand for an underscore. */
    public static Option named(String name) {
        for (Option option : values()) {
            if (option.label().equals(name.replace('-', '_'))) {
                return option;
            }
        }
        throw new Failure("Option name '" + name + "' unknown. \"fsvs help options\" lists them.");
    }

    /** Checks a value and returns it with abbreviations written out. */
    String normalize(String value) {
        return switch (form) {
            case TEXT -> value;
            case NUMBER -> {
                if (value.isEmpty() || value.length() > 9 || !value.chars().allMatch(c -> c >= '0' && c <= '9')) {
                    throw refuse(value, "a number");
                }
                yield value;
            }
            case SWITCH -> Set.of("yes", "true", "on").contains(expand(value)) ? "yes" : "no";
            case CHOICE -> expand(value);
            case WORDS -> {
                StringJoiner all = new StringJoiner(",");
                for (String word : value.replace(';', ',').replace(' ', ',').split(",", -1)) {
                    if (!word.isEmpty() || value.isEmpty()) {
                        all.add(expand(word));
                    }
                }
                yield all.toString();
            }
        };
    }

    /** The word itself, or else the shortest word that begins so, if every other candidate only extends that one. */
    private String expand(String abbreviation) {
        String start = abbreviation.toLowerCase(Locale.ROOT);
        TreeSet<String> candidates = new TreeSet<>();
        for (String word : words.split(" ", -1)) {
            if (word.startsWith(start)) {
                candidates.add(word);
            }
        }
        if (start.isEmpty() || candidates.isEmpty() || !candidates.last().startsWith(candidates.first())) {
            throw refuse(abbreviation, "one of: " + words);
        }
        return candidates.first();
    }

    private Failure refuse(String value, String expected) {
        return new Failure(
                "Parsing value '" + value + "' for option '" + label() + "' failed; it takes " + expected + ".");
    }
}
