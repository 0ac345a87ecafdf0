package fsvs.internal.command;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlSpec;
import fsvs.config.WarningPolicy;
import fsvs.internal.command.output.DebugLog;
import fsvs.internal.command.output.Output;
import fsvs.internal.command.output.Progress;
import fsvs.posix.Host;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.Warning;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** The {@link Monitor} of a command: warnings, notes, progress, debug messages, and the final error. */
public final class Reporter implements Monitor {
    private final Output output;
    private final AtomicBoolean cancelled;
    private final Map<Warning, Integer> counts = new EnumMap<>(Warning.class);
    private final Map<Warning, WarningPolicy.Action> actions = new EnumMap<>(Warning.class);
    private volatile boolean givenUp;
    private final Set<String> said = new HashSet<>();
    private @Nullable Arguments arguments;
    private @Nullable Options options;
    private @Nullable Progress progress;
    private @Nullable DebugLog debug;
    private boolean stackTrace;

    public Reporter(Output output, AtomicBoolean cancelled) {
        this.output = output;
        this.cancelled = cancelled;
    }

    public void configure(Arguments given) {
        arguments = given;
        stackTrace = given.has(Flag.DEBUG);
    }

    public void cancel() {
        givenUp = true;
    }

    /** Follows these options from now on. */
    synchronized Reporter using(Options inForce) {
        Arguments given = requireNonNull(arguments);
        options = inForce;
        actions.clear();
        stackTrace |=
                inForce.words(Option.VERBOSE).stream().anyMatch(word -> word.startsWith("stack") || word.equals("all"));
        if (progress == null && !given.has(Flag.QUIET) && Host.isTerminal(2)) {
            progress = new Progress(output);
        }
        if (debug == null
                && (given.has(Flag.DEBUG)
                        || given.has(Flag.DEBUG_TOPIC)
                        || inForce.sourceOf(Option.DEBUG_BUFFER) == Options.Source.COMMAND_LINE)) {
            boolean direct = given.count(Flag.DEBUG) > 1;
            debug = new DebugLog(
                    output,
                    Objects.requireNonNullElse(given.value(Flag.DEBUG_TOPIC), ""),
                    direct ? "" : inForce.text(Option.DEBUG_OUTPUT),
                    direct ? 0 : inForce.number(Option.DEBUG_BUFFER));
            debug("main", "running " + given.command().name());
        }
        return this;
    }

    /** A monitor for background work, which passes on only warnings and debug messages. */
    Monitor withoutProgress(Options inForce) {
        Reporter loud = using(inForce);
        return new Monitor() {
            @Override
            public void warn(Warning kind, String message) {
                loud.warn(kind, message);
            }

            @Override
            public void debug(String topic, String message) {
                loud.debug(topic, message);
            }
        };
    }

    @Override
    public void begin(String task, long entries, long bytes) {
        if (debug != null) {
            debug(task.toLowerCase(Locale.ROOT), entries + " entries, " + bytes + " bytes");
        }
        if (progress != null) {
            progress.begin(task, entries, bytes);
        }
    }

    @Override
    public boolean isWatched() {
        return progress != null;
    }

    @Override
    public void advance(long entries, long bytes) {
        if (cancelled.get() || givenUp) {
            throw new Failure("Interrupted. Run the command again to finish it.");
        }
        if (progress != null) {
            progress.advance(entries, bytes);
        }
    }

    @Override
    public synchronized void warn(Warning kind, String message) {
        WarningPolicy.Action action =
                actions.computeIfAbsent(kind, key -> WarningPolicy.actionFor(key, requireNonNull(options)));
        if (action == WarningPolicy.Action.STOP) {
            throw new Failure(
                    message + "\nThis is the warning " + kind.label() + "; \"-W " + kind.label() + "=once\" goes on.");
        }
        if (kind == Warning.TYPED_LINE && !said.add(message)) {
            // A command may read one file several times.
            return;
        }
        if (action != WarningPolicy.Action.IGNORE) {
            counts.merge(kind, 1, Integer::sum);
        }
        // Each kind of attribute that cannot be set is named once: the message without its path tells them apart.
        String occasion = kind == Warning.LEFT_OUT ? message.replaceAll("(?s)\".*\"", "") : kind.label();
        if (action == WarningPolicy.Action.ALWAYS || (action == WarningPolicy.Action.ONCE && said.add(occasion))) {
            output.error("WARNING: " + message);
        }
    }

    @Override
    public void note(String message) {
        output.error(message);
    }

    @Override
    public void debug(String topic, String message) {
        if (debug != null) {
            debug.add(topic, message);
        }
    }

    /** Prints the summary of warnings and the buffered debug messages. */
    public synchronized void finish(boolean failed) {
        if (!counts.isEmpty()) {
            StringBuilder summary = new StringBuilder("Warning summary:");
            counts.forEach((kind, count) ->
                    summary.append("\n   " + kind.label() + " occurred " + count + (count == 1 ? " time" : " times")));
            output.error(summary.toString());
            counts.clear();
        }
        DebugLog log = debug;
        debug = null;
        if (log != null) {
            log.finish(failed);
        }
    }

    public void fail(Throwable error) {
        try {
            finish(true);
        } catch (Failure alsoFailed) {
            output.error(alsoFailed.getMessage());
        }
        output.error(describe(error));
        if (stackTrace) {
            StringWriter trace = new StringWriter();
            error.printStackTrace(new PrintWriter(trace));
            output.error(UrlSpec.withoutPassword(trace.toString()));
        }
    }

    public static String describe(Throwable error) {
        return switch (error) {
            case Failure failure -> failure.getMessage();
            case OutOfMemoryError _ -> "Out of memory. FSVS_JAVA_OPTIONS=-Xmx4g allows more.";
            default ->
                "Internal error: " + error + "\nRun the command again with -d for a stack trace, and please report it.";
        };
    }
}
