package fsvs.internal.feature.mirror.store;

import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One dump file of a folder. Its name says all that is needed to go on without a key, and one rename publishes the file
 * together with its checksum.
 *
 * @param mark of its last revision; see {@code LocalHistory.mark}
 * @param sha256 of the file as it is stored
 * @param ending {@link #AGE}, or empty
 */
record DumpPiece(long first, long last, String mark, String sha256, String ending) {
    static final String AGE = ".age";

    private static final Pattern NAME =
            Pattern.compile("([0-9]{10})-([0-9]{10})-([0-9a-f]{16})-([0-9a-f]{64})\\.dump((?:\\.age)?)");

    /** Empty for the name of anything else. */
    static Optional<DumpPiece> named(String name) {
        Matcher parts = NAME.matcher(name);
        if (!parts.matches()) {
            return Optional.empty();
        }
        long first = Long.parseLong(parts.group(1));
        long last = Long.parseLong(parts.group(2));
        DumpPiece piece = new DumpPiece(first, last, parts.group(3), parts.group(4), parts.group(5));
        return first <= last ? Optional.of(piece) : Optional.empty();
    }

    String name() {
        return String.format(Locale.ROOT, "%010d-%010d-%s-%s.dump%s", first, last, mark, sha256, ending);
    }
}
