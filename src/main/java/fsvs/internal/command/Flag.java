package fsvs.internal.command;

import java.net.URL;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A flag of the command line.
 *
 * @param name a letter after one hyphen, or a word after two
 * @param values the names of the arguments that it takes, separated by spaces; empty for none
 */
public record Flag(String name, String values, String summary) {
    public static final Flag VERSION = new Flag("-V", "", "Print the version.");
    public static final Flag HELP = new Flag("-h", "", "Print the help of the command.");
    public static final Flag VERBOSE = new Flag("-v", "", "Print more; may be repeated.");
    public static final Flag QUIET = new Flag("-q", "", "Print less; may be repeated.");
    public static final Flag OPTION = new Flag("-o", "NAME=VALUE", "Set an option; see \"fsvs help options\".");
    static final Flag WARNING = new Flag("-W", "NAME=ACTION", "Treat a warning: once, always, stop, ignore or count.");
    static final Flag DEBUG = new Flag("-d", "", "Print debug messages, and a stack trace after an error.");
    static final Flag DEBUG_TOPIC = new Flag("-D", "TOPIC", "Print only the debug messages of topics that start so.");
    public static final Flag REVISION = new Flag("-r", "REV", "A revision: a number, HEAD, a tag or {DATE}.");
    public static final Flag MESSAGE = new Flag("-m", "TEXT", "The commit message; each further one is a paragraph.");
    public static final Flag MESSAGE_FILE = new Flag("-F", "FILE", "Read the commit message from a file.");
    public static final Flag CHECK = new Flag("-C", "", "List every directory; given twice, read every file too.");
    public static final Flag FILTER = new Flag(
            "-f", "KINDS", "Only these changes: new, deleted, changed, text, meta, mtime, owner, group, mode.");
    public static final Flag LESS_DEEP = new Flag("-N", "", "Go one step less deep.");
    public static final Flag DEEPER = new Flag("-R", "", "Go one step deeper.");
    public static final Flag URL = new Flag("-u", "NAME[@REV]", "Select a URL by its name.");
    public static final Flag DRY_RUN = new Flag("-n", "", "Print what would be done, and change nothing.");
    public static final Flag JSON = new Flag("--json", "", "Print one JSON object a line.");
    public static final Flag VENDOR =
            new Flag("--vendor", "", "Use what the packages ship in place of the last commit.");
    public static final Flag NUMERIC_OWNER = new Flag("--numeric-owner", "", "Restore owners by number, not by name.");

    public static final Flag VALIDATE = new Flag(
            "--validate",
            "",
            "Run the validators on the result first; with a new failure, change nothing and exit with 1.");
    public static final Flag NO_VALIDATE = new Flag("--no-validate", "", "Do not run the validators.");

    /** What every command's help need not repeat. */
    public static final List<Flag> COMMON = List.of(VERBOSE, QUIET, OPTION, WARNING, DEBUG, DEBUG_TOPIC, HELP, VERSION);

    /** FSVS takes all its flags with any command, and before the command's name too. */
    public static final List<Flag> UNIVERSAL = List.of(
            VERBOSE,
            QUIET,
            OPTION,
            WARNING,
            DEBUG,
            DEBUG_TOPIC,
            HELP,
            VERSION,
            REVISION,
            MESSAGE,
            MESSAGE_FILE,
            CHECK,
            FILTER,
            LESS_DEEP,
            DEEPER,
            URL);

    /** All its spellings. */
    public List<String> names() {
        return switch (name) {
            case "-h" -> List.of(name, "-?", "--help");
            case "-V" -> List.of(name, "--version");
            default -> List.of(name);
        };
    }

    public int arity() {
        return values.isEmpty() ? 0 : values.split(" ", -1).length;
    }

    public String usage() {
        return values.isEmpty() ? name : name + " " + values;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Flag that && name.equals(that.name) && summary.equals(that.summary);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }
}
