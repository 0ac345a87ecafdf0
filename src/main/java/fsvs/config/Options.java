package fsvs.config;

import fsvs.tree.Failure;
import fsvs.tree.Fidelity;
import fsvs.tree.Monitor;
import fsvs.tree.Warning;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The options in force. Each takes its values from the strongest {@link Source} that sets it. */
public final class Options {
    private final Map<String, String> environment;
    private final List<Setting> settings;
    private final List<String> lineWarnings;

    /** Where a value comes from, weakest first. */
    public enum Source {
        GLOBAL_FILE,
        COPY_FILE,
        ENVIRONMENT,
        COMMAND_LINE
    }

    private record Setting(Source source, Option option, String value) {}

    private Options(Map<String, String> environment, List<Setting> settings, List<String> lineWarnings) {
        this.environment = environment;
        this.settings = new ArrayList<>(settings);
        this.lineWarnings = new ArrayList<>(lineWarnings);
    }

    /** The options of the {@code FSVS_*} variables and of {@code NAME=VALUE} arguments. */
    public static Options of(Map<String, String> environment, List<String> assignments) {
        Options options = new Options(Map.copyOf(environment), List.of(), List.of());
        for (Option option : Option.values()) {
            String value = environment.get("FSVS_".concat(option.name()));
            if (value != null && !value.isEmpty()) {
                options.add(Source.ENVIRONMENT, option, value);
            }
        }
        String repositories = options.text(Option.REPOS);
        if (!repositories.isEmpty() && !repositories.startsWith("/")) {
            options.lineWarnings.add("FSVS_REPOS " + TypedValue.RELATIVE);
        }
        String warnings = environment.get("FSVS_WARNINGS");
        if (warnings != null) {
            options.add(Source.ENVIRONMENT, Option.WARNING, warnings);
        }
        for (String assignment : assignments) {
            options.add(Source.COMMAND_LINE, optionOf(assignment), valueOf(assignment));
        }
        return options;
    }

    /** These options and those of a config file, which need not exist. */
    public Options withFile(Source source, String path) {
        Options more = new Options(environment, settings, lineWarnings);
        for (TextFile.Line line : TextFile.read(path)) {
            String warning = line.parse(text -> more.assign(source, text)).warning();
            if (warning != null) {
                // The value is not repeated: it may be a password.
                more.lineWarnings.add(
                        line.located("The value of " + optionOf(line.text()).label() + " " + warning));
            }
        }
        return more;
    }

    /** These options with one overridden. */
    public Options with(Option option, String value) {
        Options more = new Options(environment, settings, lineWarnings);
        more.add(Source.COMMAND_LINE, option, value);
        return more;
    }

    /** Warns of each line of the config files that may not mean what it was meant to. */
    public void warnOfDoubts(Monitor monitor) {
        for (String warning : lineWarnings) {
            monitor.warn(Warning.TYPED_LINE, warning);
        }
    }

    private static Option optionOf(String assignment) {
        int equals = assignment.indexOf('=');
        if (equals < 0) {
            // The text is not repeated: it may be a password that lost its name.
            throw new Failure("An option is written as NAME=VALUE, but one has no \"=\".");
        }
        return Option.named(TextFile.strip(assignment.substring(0, equals)));
    }

    private static String valueOf(String assignment) {
        return assignment.substring(assignment.indexOf('=') + 1);
    }

    private TypedValue assign(Source file, String assignment) {
        Option option = optionOf(assignment);
        // These decide which files are read, so those files cannot set them.
        if (option == Option.CONF || option == Option.WAA || (file == Source.COPY_FILE && option == Option.SOFTROOT)) {
            return new TypedValue("", "has no effect in this file. Set FSVS_" + option.name() + " instead.");
        }
        String typed = TextFile.strip(valueOf(assignment));
        // After "NAME= ", a comment would be taken for the whole value.
        TypedValue value = typed.startsWith("# ") && !valueOf(assignment).startsWith("#")
                ? TypedValue.of(option, " " + typed, environment).stripped()
                : TypedValue.of(option, typed, environment);
        add(file, option, value.text());
        return value;
    }

    private void add(Source source, Option option, String given) {
        String value = switch (option) {
            case AUTHOR -> given.startsWith("$") ? environment.getOrDefault(given.substring(1), "") : given;
            case AGE_IDENTITY, CONF, CONFIG_DIR, DEBUG_OUTPUT, REPOS, SOFTROOT, WAA ->
                TypedValue.fromHome(given, environment);
            default -> given;
        };
        if (option == Option.WARNING) {
            WarningPolicy.check(value);
        }
        if (option != Option.AUTHOR || !value.isEmpty()) {
            settings.add(new Setting(source, option, option.normalize(value)));
        }
    }

    public Map<String, String> environment() {
        return environment;
    }

    /** The strongest source that sets an option; null if it has its default. */
    public @Nullable Source sourceOf(Option option) {
        Source strongest = null;
        for (Setting setting : settings) {
            if (setting.option() == option
                    && (strongest == null || setting.source().compareTo(strongest) > 0)) {
                strongest = setting.source();
            }
        }
        return strongest;
    }

    private List<String> values(Option option, @Nullable Source source) {
        List<String> values = new ArrayList<>();
        for (Setting setting : settings) {
            if (setting.option() == option && setting.source() == source) {
                values.add(setting.value());
            }
        }
        return values;
    }

    public String text(Option option) {
        List<String> values = values(option, sourceOf(option));
        return values.isEmpty() ? option.byDefault() : values.getLast();
    }

    /** The value of an option that is one of some words, as the constant of that name. */
    public <E extends Enum<E>> E choice(Option option, Class<E> words) {
        return Enum.valueOf(words, text(option).toUpperCase(Locale.ROOT));
    }

    public boolean isOn(Option option) {
        return text(option).equals("yes");
    }

    public int number(Option option) {
        return Integer.parseInt(text(option));
    }

    /** The words of an option whose settings add up, in the order given. */
    public List<String> words(Option option) {
        List<String> values = values(option, sourceOf(option));
        String joined = values.isEmpty() ? option.byDefault() : String.join(",", values);
        return joined.isEmpty() ? List.of() : List.of(joined.split(",", -1));
    }

    /** Every value from every source, weakest first. */
    List<String> everyValue(Option option) {
        List<String> values = new ArrayList<>();
        for (Source source : Source.values()) {
            values.addAll(values(option, source));
        }
        return values;
    }

    public Fidelity fidelity() {
        return new Fidelity(
                isOn(Option.KEEP_XATTRS),
                isOn(Option.KEEP_ACLS),
                isOn(Option.KEEP_HARDLINKS),
                isOn(Option.KEEP_SPARSE),
                isOn(Option.KEEP_FLAGS),
                isOn(Option.KEEP_NANOSECONDS));
    }
}
