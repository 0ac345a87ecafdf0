package fsvs.replica;

import fsvs.install.Step;
import fsvs.replica.text.Fields;
import fsvs.tree.Failure;

/** What happened to an entry, as a log says it. */
enum Verb {
    ADD('a'),
    DELETE('d'),
    CONTENT('c'),
    METADATA('m');

    private final char letter;

    Verb(char letter) {
        this.letter = letter;
    }

    char letter() {
        return letter;
    }

    static Verb parse(String field) {
        for (Verb verb : values()) {
            if (field.length() == 1 && field.charAt(0) == verb.letter) {
                return verb;
            }
        }
        throw new Failure("The verb \"" + Fields.excerpt(field) + "\" is not a, d, c or m.");
    }

    static Verb of(Step step) {
        return switch (step) {
            case Step.Put _ -> step.expected() == null ? ADD : CONTENT;
            case Step.Adjust _ -> METADATA;
            case Step.Remove _ -> DELETE;
        };
    }
}
