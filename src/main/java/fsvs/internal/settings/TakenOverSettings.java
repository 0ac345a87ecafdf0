package fsvs.internal.settings;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.config.Option;
import fsvs.posix.Host;
import fsvs.spool.LegacyDir;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.tree.Warning;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What FSVS in C took for granted, and this program needs as settings: the names' character set, and the trusted pipes. */
public record TakenOverSettings(CopyLocation place) {
    /** The pipe commands that were set on this machine; none unless the spool is that of FSVS in C. */
    public Set<Bytes> pipes() {
        Set<Bytes> commands = new TreeSet<>();
        for (LegacyDir.Row row : place.spool().isLegacy() ? LegacyDir.rows(place.spool()) : List.<LegacyDir.Row>of()) {
            place.storedProperties(row.path())
                    .changes()
                    .forEach((name, value) -> value.filter(
                                    any -> Attribute.property(name).isPipe())
                            .ifPresent(commands::add));
        }
        return commands;
    }

    /** The legacy character set of the tree's names: the option's, or for a spool of FSVS in C the locale's. Null for none. */
    public @Nullable Charset charset() {
        String name = place.options().text(Option.CHARSET);
        if (name.isEmpty() && place.spool().isLegacy()) {
            name = localeCharset();
            if (name.isEmpty()
                    && LegacyDir.rows(place.spool()).stream()
                            .anyMatch(row -> row.revision() > 0
                                    && !OsText.isUnicode(row.path().toString()))) {
                throw new Failure(
                        "FSVS used this copy in a locale that is not UTF-8. Run this command in that locale, or name its character set, as in \"-o charset=ISO-8859-1\".");
            }
        }
        try {
            return name.isEmpty() || Charset.forName(name).equals(UTF_8) ? null : Charset.forName(name);
        } catch (IllegalArgumentException e) {
            throw new Failure(
                    "The character set \"" + name
                            + "\" is not known; set the option charset to one such as ISO-8859-1.",
                    e);
        }
    }

    private String localeCharset() {
        String locale = Stream.of("LC_ALL", "LC_CTYPE", "LANG")
                .map(variable -> place.options().environment().getOrDefault(variable, ""))
                .filter(value -> !value.isEmpty())
                .findFirst()
                .orElse("C");
        String charset = Host.charsetOf(locale);
        if (charset == null) {
            place.monitor()
                    .warn(
                            Warning.CHARSET_INVALID,
                            "The locale " + locale + " is not installed; names are taken as UTF-8.");
        }
        return charset == null || charset.equals("UTF-8") || charset.equals("ANSI_X3.4-1968") ? "" : charset;
    }
}
