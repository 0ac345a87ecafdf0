package fsvs.config;

import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A property that a group gives its entries, as its file has it after {@code auto-prop}. */
record AutoProperty(String name, String value) {
    private static final String FORM = "Write \"auto-prop NAME VALUE\".";

    AutoProperty {
        if (OsText.encode(value).length > Group.VALUE_LIMIT) {
            throw new Failure("A property is larger than the limit of 1 MiB.");
        }
    }

    /**
     * Reads {@code NAME VALUE}. Subversion's {@code NAME = VALUE} and its like are read as meant for the properties whose
     * names and values are known to hold no such sign, and where there is no second word.
     */
    static AutoProperty parse(String text) {
        String[] words = text.split("[\\s\\h]+", 2);
        Matcher assigned = Pattern.compile(
                        "([\"']?)([^\\s\\h=]+?)\\1(?:[\\s\\h]*=[\\s\\h]*|:?[\\s\\h]+)(.+)", Pattern.DOTALL)
                .matcher(text);
        if (assigned.matches() && (words.length == 1 || isKnown(assigned.group(2)))) {
            return new AutoProperty(assigned.group(2), assigned.group(3));
        }
        if (words.length == 1) {
            throw new Failure("The property has no value. " + FORM);
        }
        return new AutoProperty(words[0], words[1]);
    }

    private static boolean isKnown(String name) {
        return name.startsWith("fsvs:") || name.startsWith("svn:");
    }

    Attribute attribute() {
        return Attribute.property(name);
    }

    Bytes bytes() {
        return Bytes.of(value);
    }

    /** A warning if the line was probably meant otherwise; else null. It omits the value, which may be secret. */
    @Nullable
    String warning() {
        if (name.contains("=") || name.endsWith(":") || CommentAndQuoteParser.isQuoted(name)) {
            return "The property's name is the whole first word, with its quotes, colon or \"=\". " + FORM;
        }
        if (value.startsWith("=")) {
            return "The value of " + name + " includes the \"=\". " + FORM;
        }
        String warning = attribute().isPipe()
                ? CommentAndQuoteParser.warningAboutCommand(value)
                : CommentAndQuoteParser.warningAboutText(value);
        return warning == null ? null : "The value of " + name + " " + warning;
    }
}
