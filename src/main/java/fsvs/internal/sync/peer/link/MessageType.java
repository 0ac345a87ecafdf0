package fsvs.internal.sync.peer.link;

import java.util.Optional;
import java.util.stream.Stream;

/** The kinds of message. The channel carries the letter. */
public enum MessageType {
    OPEN('o'),
    CHECK_SELF('s'),
    CHECK_OTHERS('c'),
    RECORD('r'),
    KNOWS('k'),
    TAKE('t'),
    LEAVE('l'),
    /** The answer to each of the requests above. */
    DONE('d'),
    /** A taker's questions, and the answers to them. */
    VERSIONS('v'),
    BLOCK_LISTS('b'),
    FILES('f'),
    FILE('n'),
    DATA('x'),
    END('e'),
    /** Either end may say this in place of anything else. */
    FAILED('!');

    private final char letter;

    MessageType(char letter) {
        this.letter = letter;
    }

    char letter() {
        return letter;
    }

    static Optional<MessageType> of(int letter) {
        return Stream.of(values()).filter(type -> type.letter == letter).findFirst();
    }
}
