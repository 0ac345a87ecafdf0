package fsvs.internal.sync.peer.link;

import fsvs.content.Streams;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.Supplier;

/** Messages over two streams: a letter, a length, and that many bytes. The ends take turns, so neither blocks the other. */
public final class MessageChannel {
    private static final String PROTOCOL = "fsvs-java peer-link ";
    private static final String GREETING = PROTOCOL + "1\n";
    private static final int MESSAGE_LIMIT = 256 << 20;
    private static final int LONGEST_ERROR = 2000;
    private static final int BUFFER = 64 * 1024;

    private final String other;
    private final DataInputStream in;
    private final DataOutputStream out;
    private final Supplier<Failure> broken;
    private boolean greeted;

    /** One message. */
    public final class Message {
        private final MessageType type;
        private final byte[] body;

        private Message(MessageType type, byte[] body) {
            this.type = type;
            this.body = body;
        }

        public MessageType type() {
            return type;
        }

        byte[] body() {
            return body;
        }

        /** Decodes the message. If it is malformed or of another type than expected, the sync is refused. */
        public <T> T read(MessageType expected, Function<Decoder, T> reader) {
            if (type != expected) {
                throw refusal("It sent a message out of turn.");
            }
            try {
                return reader.apply(new Decoder(ByteBuffer.wrap(body), 0));
            } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException | DateTimeException e) {
                throw refusal("It sent a damaged message.");
            } catch (Failure e) {
                throw refusal(e.getMessage());
            }
        }
    }

    /**
     * @param other the other end, as messages name it
     * @param broken says why the streams have ended
     */
    public MessageChannel(String other, InputStream from, OutputStream to, Supplier<Failure> broken) {
        this.other = other;
        this.in = new DataInputStream(new BufferedInputStream(from, BUFFER));
        this.out = new DataOutputStream(new BufferedOutputStream(to, BUFFER));
        this.broken = broken;
    }

    Failure refusal(String cause) {
        return new Failure("The sync with " + other + " is refused. " + cause);
    }

    public void greet() {
        greeted = true;
        Streams.write(out, OsText.encode(GREETING));
        flush();
    }

    public void awaitGreeting() {
        greeted = true;
        String line;
        try {
            line = OsText.decode(in.readNBytes(GREETING.length()));
        } catch (IOException e) {
            throw broken.get();
        }
        if (line.isEmpty()) {
            throw broken.get();
        }
        if (!line.equals(GREETING)) {
            throw refusal(
                    line.startsWith(PROTOCOL)
                            ? "It has a newer fsvs."
                            : "It answers " + PeerOffer.quoted(line)
                                    + ", which is not fsvs. Does a login script there print something?");
        }
    }

    public void send(MessageType type, Encoder body) {
        write(type, body.toArray(), body.size());
        flush();
    }

    /** Adds a message to those that the next {@link #flush} sends. */
    void write(MessageType type, byte[] body, int length) {
        if (length > MESSAGE_LIMIT) {
            throw new Failure("The tree has too many entries for one sync: a message is larger than the limit of "
                    + (MESSAGE_LIMIT >> 20) + " MiB.");
        }
        try {
            out.write(type.letter());
            out.writeInt(length);
            out.write(body, 0, length);
        } catch (IOException e) {
            throw failureOfOtherEnd();
        }
    }

    void flush() {
        try {
            out.flush();
        } catch (IOException e) {
            throw failureOfOtherEnd();
        }
    }

    /** The failure to throw after a write has failed. The other end has usually sent its reason before it left. */
    private Failure failureOfOtherEnd() {
        try {
            if (!greeted) {
                awaitGreeting();
            }
            receive();
            return broken.get();
        } catch (Failure said) {
            return said;
        }
    }

    /** Reads the next message. If the other end reports a failure, that is thrown here. */
    public Message receive() {
        try {
            MessageType type = MessageType.of(in.readUnsignedByte())
                    .orElseThrow(() -> refusal("It sent something that is no message."));
            int length = in.readInt();
            if (length < 0 || length > MESSAGE_LIMIT) {
                throw refusal("It sent a message past the limit of " + (MESSAGE_LIMIT >> 20) + " MiB.");
            }
            // Memory grows with what arrives, not with the length that was claimed.
            byte[] body = in.readNBytes(length);
            if (body.length < length) {
                throw broken.get();
            }
            if (type == MessageType.FAILED) {
                throw new Failure(other + ": " + OsText.decode(Arrays.copyOf(body, Math.min(length, LONGEST_ERROR))));
            }
            return new Message(type, body);
        } catch (IOException e) {
            throw broken.get();
        }
    }

    /** Tells the other end why this one stops. */
    public void giveUp(Failure cause) {
        byte[] text = OsText.encode(cause.getMessage());
        write(MessageType.FAILED, text, text.length);
        flush();
    }
}
