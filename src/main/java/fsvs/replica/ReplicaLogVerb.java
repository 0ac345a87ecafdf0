package fsvs.replica;

import fsvs.install.Step;
import fsvs.internal.sync.replica.text.QuotedFields;
import fsvs.tree.Failure;

/** What happened to an entry, as a log says it. */
enum ReplicaLogVerb {
    ADD('a'),
    DELETE('d'),
    CONTENT('c'),
    METADATA('m');

    private final char letter;

    ReplicaLogVerb(char letter) {
        this.letter = letter;
    }

    char letter() {
        return letter;
    }

    static ReplicaLogVerb parse(String field) {
        for (ReplicaLogVerb verb : values()) {
            if (field.length() == 1 && field.charAt(0) == verb.letter) {
                return verb;
            }
        }
        throw new Failure("The verb \"" + QuotedFields.excerpt(field) + "\" is not a, d, c or m.");
    }

    static ReplicaLogVerb of(Step step) {
        return switch (step) {
            case Step.Put _ -> step.expected() == null ? ADD : CONTENT;
            case Step.Adjust _ -> METADATA;
            case Step.Remove _ -> DELETE;
        };
    }
}
