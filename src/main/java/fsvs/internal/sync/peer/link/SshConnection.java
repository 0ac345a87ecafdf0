package fsvs.internal.sync.peer.link;

import fsvs.internal.base.process.ProcessTree;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.internal.sync.peer.exchange.PeerOffer;
import fsvs.posix.HostFiles;
import fsvs.posix.Program;
import fsvs.tree.Background;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs "fsvs peer serve" on another host through ssh, and shows its error lines after the host's name. */
public final class SshConnection implements AutoCloseable {
    private static final int NOT_FOUND = 127;
    private static final int SSH_FAILED = 255;
    private static final int LONGEST_LINE = 2000;

    /** How long the far end gets to tidy up and give its lock back. */
    private static final Duration GRACE = Duration.ofSeconds(10);

    private final String host;
    private final Monitor monitor;
    private final Process process;
    private final Background<Boolean> errors;
    private final MessageChannel channel;

    /**
     * A directory on another machine.
     *
     * @param host with the user, if one is given
     */
    public record Place(String host, String directory) {
        private static final Pattern FORM = Pattern.compile("(?s)([^/:\\[]*@)?(?:\\[([^/\\]]*)]|([^/:]*)):(.*)");

        /** Parses an operand. It is local, so empty, if it exists here or has a slash before its first colon. */
        public static Optional<Place> parse(String operand) {
            Matcher form = FORM.matcher(operand);
            if (!form.matches() || HostFiles.isDirectory(operand)) {
                return Optional.empty();
            }
            String user = Objects.requireNonNullElse(form.group(1), "");
            String name = Objects.requireNonNullElse(form.group(2), form.group(3));
            if (!name.matches("[\\w.:%][\\w.:%-]*")
                    || !user.matches("|[\\w.][\\w.@+\\\\-]*@")
                    || form.group(4).startsWith("//")) {
                throw new Failure(
                        PeerOffer.quoted(operand) + " is neither a directory nor of the form [USER@]HOST:DIR.");
            }
            return Optional.of(new Place(user + name, form.group(4)));
        }

        /** The directory as one word for the far shell, which starts in the home directory. */
        String word() {
            String path = directory.equals("~") ? "" : directory.startsWith("~/") ? directory.substring(2) : directory;
            return "'" + (path.startsWith("/") ? path : "./" + path).replace("'", "'\\''") + "'";
        }
    }

    public SshConnection(Place place, String ssh, String program, Monitor monitor) {
        this.monitor = monitor;
        host = place.host();
        process = ProgramRunner.shell(ssh + " \"$@\"", host, program + " peer serve " + place.word())
                .errors(ProgramRunner.Errors.CAPTURED)
                .start();
        errors = Background.start(() -> relay(process.getErrorStream()));
        channel = new MessageChannel(host, process.getInputStream(), process.getOutputStream(), this::broken);
    }

    public MessageChannel channel() {
        return channel;
    }

    private boolean relay(InputStream from) {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        try (from) {
            for (int c = from.read(); c >= 0 || line.size() > 0; c = from.read()) {
                if (c >= 0 && c != '\n' && c != '\r') {
                    line.write(c);
                }
                if (line.size() > 0 && (c < 0 || c == '\n' || line.size() >= LONGEST_LINE)) {
                    monitor.note(host + ": " + OsText.printable(OsText.decode(line.toByteArray()), "\t"));
                    line.reset();
                }
            }
            return true;
        } catch (IOException closed) {
            return false;
        }
    }

    private Failure broken() {
        close();
        int status = Program.waitFor(process);
        return new Failure(
                switch (status) {
                    case NOT_FOUND ->
                        "Cannot start ssh here, or fsvs on " + host + ". --remote-fsvs says where that is.";
                    case SSH_FAILED -> "The ssh connection to " + host + " failed or broke off.";
                    default ->
                        "fsvs on " + host + " ended with status " + status
                                + " before the sync did. It must know \"fsvs peer serve\".";
                });
    }

    @Override
    public void close() {
        for (Closeable stream : List.of(process.getOutputStream(), process.getInputStream())) {
            try {
                stream.close();
            } catch (IOException e) {
                monitor.debug("ssh", "it has already gone: " + e.getMessage());
            }
        }
        try {
            if (!process.waitFor(GRACE)) {
                ProcessTree.kill(process);
            }
        } catch (InterruptedException e) {
            process.destroy();
            Thread.currentThread().interrupt();
        }
        // A master connection that ssh leaves running can keep this stream open.
        errors.endsWithin(Duration.ofMillis(200));
    }
}
