package fsvs.config;

import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The URLs of a working copy, highest priority first. */
public record UrlList(List<UrlSpec> all) {
    public static final UrlList EMPTY = new UrlList(List.of());

    public UrlList {
        List<UrlSpec> sorted = new ArrayList<>(all);
        if (sorted.size() > 1) {
            sorted.sort(Comparator.comparingInt(UrlSpec::priority).thenComparing(UrlSpec::url));
        }
        all = List.copyOf(sorted);
    }

    /** The list that typed lines describe, each as for {@link #with}. */
    public static UrlList ofTyped(List<TextFile.Line> lines, Monitor monitor) {
        UrlList list = EMPTY;
        for (TextFile.Line line : lines) {
            list = line.parseAsMeant(list::with);
            warnIfMistyped(line, line.parseAsMeant(UrlSpec.BLANK::with), monitor);
        }
        return list;
    }

    private static void warnIfMistyped(TextFile.Line line, UrlSpec spec, Monitor monitor) {
        String warning = spec.warning();
        if (warning != null) {
            line.warn(monitor, warning);
        }
    }

    static UrlList ofStored(List<TextFile.Line> lines, Monitor monitor) {
        List<UrlSpec> specs = new ArrayList<>();
        for (TextFile.Line line : lines) {
            String[] fields = line.text().split(" ", 3);
            if (fields.length < 3
                    || fields[0].isEmpty()
                    || fields[0].length() > 9
                    || !fields[0].chars().allMatch(c -> c >= '0' && c <= '9')) {
                throw line.failure("Expected a number, a revision and a URL.");
            }
            UrlSpec spec = line.parse(text -> CommentAndQuoteParser.parse(fields[2], UrlSpec::parse))
                    .numbered(Integer.parseInt(fields[0]));
            for (UrlSpec earlier : specs) {
                if (earlier.number() == spec.number()) {
                    line.warn(monitor, "Another URL has the number " + spec.number() + " too. Give each its own.");
                }
            }
            warnIfMistyped(line, spec, monitor);
            specs.add(spec);
        }
        return new UrlList(specs);
    }

    List<String> toStored() {
        return all.stream()
                .map(spec -> spec.number() + " 0 T:" + spec.target() + ",N:" + spec.name() + ",P:" + spec.priority()
                        + ",ro:" + (spec.readOnly() ? 1 : 0) + "," + spec.url())
                .toList();
    }

    /** Adds a URL, or changes the one that the text names by URL or by name. */
    public UrlList with(String text) {
        UrlSpec given = UrlSpec.BLANK.with(text);
        UrlSpec known = counterpart(given);
        if (known == null) {
            List<UrlSpec> more = new ArrayList<>(all);
            more.add(UrlSpec.parse(text).numbered(freeNumber(all)));
            return new UrlList(more);
        }
        UrlSpec changed = known.with(text);
        List<UrlSpec> others = new ArrayList<>(without(known).all);
        if (!changed.name().isEmpty()
                && others.stream().anyMatch(other -> other.name().equals(changed.name()))) {
            throw new Failure("There is already a URL named \"" + changed.name() + "\".");
        }
        others.add(changed);
        return new UrlList(others);
    }

    public UrlList without(UrlSpec spec) {
        return new UrlList(
                all.stream().filter(other -> other.number() != spec.number()).toList());
    }

    /** This list with the internal numbers that its URLs had in an earlier one, so that the spool still finds them. */
    public UrlList numberedLike(UrlList earlier) {
        List<UrlSpec> result = new ArrayList<>();
        List<UrlSpec> fresh = new ArrayList<>();
        UrlList unused = earlier;
        for (UrlSpec spec : all) {
            UrlSpec old = unused.counterpart(spec);
            if (old == null) {
                fresh.add(spec);
            } else {
                result.add(spec.numbered(old.number()));
                unused = unused.without(old);
            }
        }
        fresh.forEach(spec -> result.add(spec.numbered(freeNumber(result))));
        return new UrlList(result);
    }

    private @Nullable UrlSpec counterpart(UrlSpec given) {
        Stream<UrlSpec> byUrl = all.stream().filter(spec -> spec.url().equals(given.url()));
        Stream<UrlSpec> byName = all.stream().filter(spec -> spec.name().equals(given.name()));
        return (given.name().isEmpty() ? byUrl : Stream.concat(byUrl, byName))
                .findFirst()
                .orElse(null);
    }

    private static int freeNumber(List<UrlSpec> specs) {
        BitSet used = new BitSet();
        specs.forEach(spec -> used.set(spec.number()));
        return used.nextClearBit(1);
    }

    public UrlSpec named(String name) {
        return all.stream()
                .filter(spec -> spec.name().equals(name))
                .findFirst()
                .orElseThrow(() ->
                        new Failure("No URL named \"" + name + "\" could be found; \"fsvs urls dump\" lists them."));
    }

    public @Nullable UrlSpec numbered(int number) {
        for (UrlSpec spec : all) {
            if (spec.number() == number) {
                return spec;
            }
        }
        return null;
    }
}
