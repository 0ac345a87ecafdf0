package fsvs.config;

import fsvs.tree.Failure;
import fsvs.tree.Warning;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What to do about each {@link Warning}, from settings such as {@code meta=ignore}. */
public final class WarningPolicy {
    /** The choices of {@code -W}. */
    public enum Action {
        ONCE,
        ALWAYS,
        STOP,
        IGNORE,
        COUNT
    }

    private WarningPolicy() {}

    public static Action actionFor(Warning warning, Options options) {
        Map<Warning, Action> actions = new EnumMap<>(Map.of(
                Warning.PROPNAME_RESERVED,
                Action.STOP,
                Warning.DIFF_STATUS,
                Action.IGNORE,
                Warning.MIXED_REV_WC,
                Action.ALWAYS,
                Warning.IGNPAT_WCBASE,
                Action.ALWAYS,
                Warning.TYPED_LINE,
                Action.ALWAYS));
        options.everyValue(Option.WARNING).forEach(value -> apply(value, actions));
        return actions.getOrDefault(warning, Action.ONCE);
    }

    static void check(String settings) {
        apply(settings, new EnumMap<>(Warning.class));
    }

    private static void apply(String settings, Map<Warning, Action> actions) {
        for (String setting : settings.split("[\\s,;]+", -1)) {
            if (setting.isEmpty()) {
                continue;
            }
            String[] parts = setting.split("=", 2);
            Action action = Stream.of(Action.values())
                    .filter(one -> parts.length == 2 && one.name().equalsIgnoreCase(parts[1]))
                    .findFirst()
                    .orElseThrow(() -> new Failure("The warning setting '" + setting
                            + "' is invalid; write NAME=once, always, stop, ignore or count."));
            List<Warning> named = Stream.of(Warning.values())
                    .filter(warning -> warning.label().startsWith(parts[0]))
                    .toList();
            if (named.isEmpty()) {
                throw new Failure("No warning is named '" + parts[0] + "'; there are: "
                        + Stream.of(Warning.values()).map(Warning::label).collect(Collectors.joining(" ")) + ".");
            }
            named.forEach(warning -> actions.put(warning, action));
        }
    }
}
