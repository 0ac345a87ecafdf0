package fsvs.content;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.internal.base.process.ProgramRunner;
import fsvs.posix.Host;
import fsvs.posix.Program;
import fsvs.posix.SystemFailure;
import fsvs.tree.Background;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A {@link Pipe} through a shell command, which also tells what that command's own exit status does not. */
public final class ShellFilter extends ByteSink {
    /** A daemon that the command has started may keep its standard error open. */
    private static final Duration ERROR_OUTPUT_WAIT = Duration.ofSeconds(1);

    /** For a command that is no plain pipeline, the shell's own complaint is all there is. */
    private static final Pattern MISSING_PROGRAM =
            Pattern.compile("(?m)^/bin/sh: (?:line )?(?:[0-9]+: )?(\\S+): (?:command )?not found$");

    private static final int TAIL_LENGTH = 1024;

    private final boolean hasFallback;
    private final ShellPipeline pipeline;
    private final Pipe pipe;
    private final Background<Long> listener;
    private final StringBuilder report = new StringBuilder();
    private boolean inReport;
    private String tail = "";
    private volatile @Nullable String failedStage;
    private volatile boolean complained;

    /** @param place sets the directory and the variables of the program that it is given */
    public ShellFilter(String command, UnaryOperator<Program> place, String description, OutputStream destination) {
        this.pipeline = ShellPipeline.of(command);
        this.hasFallback = command.contains("||");
        Process process = ProgramRunner.of(place.apply(Program.shell(pipeline.script())))
                .errors(ProgramRunner.Errors.CAPTURED)
                .start();
        this.pipe = new Pipe(process, description, destination);
        this.listener = Background.start(() -> Streams.copy(process.getErrorStream(), new ByteSink() {
            @Override
            public void write(byte[] bytes, int offset, int length) {
                takeErrorOutput(bytes, offset, length);
            }
        }));
    }

    /** Takes the stages' reports out of standard error, and passes the rest on. */
    private void takeErrorOutput(byte[] bytes, int offset, int length) {
        ByteArrayOutputStream passedOn = new ByteArrayOutputStream();
        for (int at = offset; at < offset + length; at++) {
            if (bytes[at] == ShellPipeline.REPORT) {
                inReport = true;
                report.setLength(0);
            } else if (!inReport) {
                passedOn.write(bytes[at]);
            } else if (bytes[at] == '\n') {
                inReport = false;
                String failure = pipeline.failureIn(report.toString());
                failedStage = failure == null ? failedStage : failure;
            } else {
                report.append((char) bytes[at]);
            }
        }
        if (passedOn.size() > 0) {
            complained = true;
            // The shell writes its complaint in pieces.
            String recent = tail + passedOn.toString(UTF_8);
            tail = recent.substring(Math.max(0, recent.length() - TAIL_LENGTH));
            Matcher missing = MISSING_PROGRAM.matcher(recent);
            if (!hasFallback && missing.find()) {
                failedStage = "\"" + missing.group(1) + "\" was not found";
            }
            try {
                Streams.write(Host.standardStream(2), passedOn.toByteArray());
            } catch (SystemFailure nowhereToSayIt) {
                return;
            }
        }
    }

    @Override
    public void write(byte[] bytes, int offset, int length) {
        pipe.write(bytes, offset, length);
    }

    /** As {@link Pipe#close}. */
    @Override
    public void close() {
        try {
            pipe.close();
        } finally {
            listener.endsWithin(ERROR_OUTPUT_WAIT);
        }
    }

    /** After closing: which program before the last has failed, and how; null if none has. */
    public @Nullable String failedStage() {
        return failedStage;
    }

    /** After closing: whether anything was written to standard error. */
    public boolean complained() {
        return complained;
    }
}
