package fsvs.internal.command.output;

import fsvs.config.Option;
import fsvs.config.Options;
import java.util.Map;

/** The terminal colours that FSVS uses. */
public enum Colour {
    RED("1;31"),
    GREEN("1;32"),
    BLUE("1;34");

    public static final String RESET = "\033[0;0m";

    private final String code;

    Colour(String code) {
        this.code = code;
    }

    public String start() {
        return "\033[" + code + "m";
    }

    public String paint(String text) {
        return start() + text + RESET;
    }

    /**
     * Whether to colour: as the command line says; else never in a pipe or under NO_COLOR; else as the option says, or
     * by default yes.
     */
    public static boolean wanted(Option option, boolean setting, Options options, Output output) {
        Options.Source source = options.sourceOf(option);
        if (source == Options.Source.COMMAND_LINE) {
            return setting;
        }
        Map<String, String> environment = options.environment();
        return (source == null || setting)
                && output.isTerminal()
                && environment.getOrDefault("NO_COLOR", "").isEmpty()
                && !"dumb".equals(environment.get("TERM"));
    }
}
