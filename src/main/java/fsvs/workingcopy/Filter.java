package fsvs.workingcopy;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.scan.Delta;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** Which changes the option {@code filter} lets through. */
public final class Filter {
    private final Set<Delta> wanted = EnumSet.noneOf(Delta.class);
    private boolean everything;

    public Filter(Options options) {
        for (String word : options.words(Option.FILTER)) {
            everything = !word.equals("none")
                    && (everything || Set.of("any", "default", "def").contains(word));
            switch (word) {
                case "none" -> wanted.clear();
                case "text" -> wanted.addAll(List.of(Delta.NEW, Delta.DELETED, Delta.CONTENT, Delta.CHILDREN));
                case "new" -> wanted.add(Delta.NEW);
                case "deleted", "removed" -> wanted.add(Delta.DELETED);
                case "changed" -> wanted.add(Delta.CONTENT);
                case "meta" ->
                    wanted.addAll(List.of(Delta.MTIME, Delta.OWNER, Delta.GROUP, Delta.MODE, Delta.ATTRIBUTES));
                case "mtime" -> wanted.add(Delta.MTIME);
                case "owner", "user" -> wanted.add(Delta.OWNER);
                case "group" -> wanted.add(Delta.GROUP);
                case "mode" -> wanted.add(Delta.MODE);
                default -> {}
            }
        }
    }

    public boolean passes(Set<Delta> deltas) {
        // The type is part of the mode, and the time of what was replaced is gone with it.
        boolean replaced = deltas.contains(Delta.NEW) && deltas.contains(Delta.DELETED);
        return everything
                || (replaced && (wanted.contains(Delta.MODE) || wanted.contains(Delta.MTIME)))
                || wanted.isEmpty()
                || !Collections.disjoint(wanted, deltas);
    }
}
