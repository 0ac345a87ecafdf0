package fsvs.internal.command.setup;

import fsvs.config.Option;
import fsvs.hook.Metric;
import fsvs.hook.Source;
import fsvs.internal.base.process.ProcessTree;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Flag;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.Reporter;
import fsvs.posix.HostPaths;
import fsvs.tree.Background;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.WorkingCopy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** {@code doctor --metrics}: Prometheus's text format, printed whatever is broken, and within the time of a hook. */
final class MetricsRun {
    private final Invocation call;
    private final long start = System.nanoTime();
    private Duration limit = Duration.ofSeconds(Integer.parseInt(Option.HOOK_TIMEOUT.byDefault()));

    MetricsRun(Invocation call) {
        this.call = call;
    }

    /** @param tree the path that was asked about; finding its working copy may fail too */
    int run(Supplier<String> tree) {
        List<Metric.Sample> samples = new ArrayList<>();
        String root = "/etc";
        try {
            root = HostPaths.absolute(
                    call.arguments().operands().stream().findFirst().orElse(root));
            try (WorkingCopy copy = call.copyHolding(List.of(tree.get()))) {
                root = copy.root();
                limit = Duration.ofSeconds(copy.options().number(Option.HOOK_TIMEOUT));
            }
            samples.addAll(readAll(root));
        } catch (Failure e) {
            warn(Source.CONF, e);
            Stream.of(Source.values()).map(Source::unreadable).forEach(samples::add);
        }
        print(root, samples);
        return ExitStatus.OK;
    }

    /** Each source has a thread that the process can leave behind, since a dead server or mount blocks it for good. */
    private List<Metric.Sample> readAll(String root) {
        Context given = call.context();
        Context unasking = new Context(given.options(), given.locations(), options -> Monitor.SILENT, null);
        Map<Source, Background<List<Metric.Sample>>> readings = new EnumMap<>(Source.class);
        for (Source source : Source.values()) {
            readings.put(
                    source,
                    Background.start(
                            () -> {
                                try (WorkingCopy copy = new WorkingCopy(unasking, root)) {
                                    return source.read(copy);
                                }
                            },
                            Invocation.STACK_BYTES));
        }
        List<Metric.Sample> samples = new ArrayList<>();
        readings.forEach((source, reading) -> {
            try {
                samples.addAll(resultInTime(reading));
                samples.add(source.readable());
            } catch (RuntimeException | OutOfMemoryError e) {
                warn(source, e);
                samples.add(source.unreadable());
            }
        });
        // Such as an ssh that still waits for its server.
        ProcessTree.killChildren();
        return samples;
    }

    private <T> T resultInTime(Background<T> reading) {
        if (!reading.endsWithin(limit.minusNanos(System.nanoTime() - start))) {
            throw new Failure("No end after " + limit.toSeconds() + " s (option " + Option.HOOK_TIMEOUT.label() + ").");
        }
        return reading.result();
    }

    private void warn(Source source, Throwable cause) {
        if (!call.arguments().has(Flag.QUIET)) {
            call.output().error("fsvs: WARNING: " + source.label() + ": " + Reporter.describe(cause));
        }
    }

    private void print(String root, List<Metric.Sample> samples) {
        samples.stream()
                .collect(Collectors.groupingBy(Metric.Sample::metric, TreeMap::new, Collectors.toList()))
                .forEach((metric, values) -> {
                    call.output().line("# HELP " + metric.exposedName() + " " + metric.help());
                    call.output().line("# TYPE " + metric.exposedName() + " " + metric.type());
                    for (Metric.Sample sample : values) {
                        StringJoiner labels = new StringJoiner(",", "{", "} ").add(label("root", root));
                        sample.labels().forEach((name, text) -> labels.add(label(name, text)));
                        call.output().line(metric.exposedName() + labels + sample.value());
                    }
                });
    }

    /** One line that is not UTF-8 makes the node exporter drop the whole file, so such bytes are spelled out, like control characters. */
    private static String label(String name, String text) {
        return name + "=\"" + OsText.printable(text, "").replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
    }
}
