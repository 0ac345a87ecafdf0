package fsvs.internal.feature.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlList;
import fsvs.scan.Scope;
import fsvs.testing.Sandbox;
import fsvs.tree.Failure;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Hosts join, commit and update at once, while their base changes and their server is killed. {@code scripts/faults
 * fleet} runs it with 200.
 */
class FleetSoakIT {
    private static final int HOSTS = Integer.getInteger("fleet.hosts", 4);
    private static final int ROUNDS = Integer.getInteger("fleet.rounds", 2);
    private static final int AT_ONCE = Integer.getInteger("fleet.atOnce", HOSTS);

    /** Only hosts change these. */
    private static final List<String> SITE = List.of("site/a", "site/b", "site/c");

    /** Only the base changes these, but every third host has joined with a {@code motd} of its own. */
    private static final List<String> SHARED = List.of("motd", "shared/a", "shared/b");

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final AtomicInteger finished = new AtomicInteger();
    private final AtomicInteger interrupted = new AtomicInteger();
    private MortalServer server;

    private interface Work {
        void by(SoakHost host) throws Exception;
    }

    @ParameterizedTest
    @ValueSource(strings = {"svn", "http"})
    void everyAcknowledgedCommitStaysAndEachHostCanBeRebuilt(String protocol) throws Exception {
        server = new MortalServer(box, protocol);
        SoakHost base = new SoakHost(box, "base");
        for (String path : Stream.concat(SITE.stream(), SHARED.stream()).toList()) {
            base.write(path);
        }
        base.with(copy -> Setup.prepare(copy, server.url("base"), null));
        base.commit();
        Map<String, String> image = base.files();
        List<SoakHost> hosts = IntStream.range(0, HOSTS)
                .mapToObj(n -> new SoakHost(box, "web" + n))
                .toList();
        all(hosts, host -> {
                    for (Map.Entry<String, String> file : image.entrySet()) {
                        host.put(file.getKey(), file.getValue());
                    }
                    if (hosts.indexOf(host) % 3 == 0) {
                        host.write("motd");
                    }
                    join(host);
                })
                .get();

        CompletableFuture<Void> days = all(hosts, host -> {
            for (int round = 0; round < ROUNDS; round++) {
                host.work("own", SITE);
                persistently(host::commit);
                persistently(host::update);
            }
        });
        CompletableFuture<Void> changes = all(List.of(base), model -> {
            do {
                model.work("shared", SHARED);
                persistently(model::commit);
                Thread.sleep(HOSTS * 10L);
            } while (!days.isDone());
        });
        killUntil(days);
        days.get();
        changes.get();

        Map<String, String> latest = base.files();
        all(hosts, host -> {
                    host.update();
                    host.commit();
                    requireRebuildable(host, latest);
                })
                .get();
        int receipts = requireKept(base, "base")
                + hosts.stream()
                        .mapToInt(host -> requireKept(host, "hosts/" + host.name))
                        .sum();
        box.sh("svnadmin verify -q repo");
        assertThat(interrupted).as("commands that a kill hit").doesNotHaveValue(0);
        System.out.printf(
                "fleet, %s: %d hosts, %d at once, %d kills, %d commands hit, %s revisions, %d acknowledged files found%n",
                protocol,
                HOSTS,
                AT_ONCE,
                server.life(),
                interrupted.get(),
                box.sh("svnlook youngest repo").strip(),
                receipts);
    }

    private void join(SoakHost host) {
        if (host.with(copy ->
                HostJoiner.prepare(copy, List.of(server.url("base")), server.url("hosts/" + host.name), null))) {
            host.commit();
        }
    }

    private static CompletableFuture<Void> all(List<SoakHost> hosts, Work work) {
        ExecutorService threads = Executors.newFixedThreadPool(
                AT_ONCE, Thread.ofPlatform().daemon().factory());
        CompletableFuture<?>[] runs = hosts.stream()
                .map(host -> CompletableFuture.runAsync(
                        () -> {
                            try {
                                work.by(host);
                            } catch (Exception e) {
                                throw new AssertionError(host.name + ": " + e.getMessage(), e);
                            }
                        },
                        threads))
                .toArray(CompletableFuture[]::new);
        threads.shutdown();
        return CompletableFuture.allOf(runs);
    }

    /** Runs a command until it succeeds. Only a kill excuses a failure, and only one with a message for the user. */
    private void persistently(Runnable command) throws InterruptedException {
        while (true) {
            int life = server.life();
            try {
                command.run();
                finished.incrementAndGet();
                return;
            } catch (Failure e) {
                if (server.isStillIn(life)) {
                    throw e;
                }
                interrupted.incrementAndGet();
            }
        }
    }

    /** By the hosts' progress, not the clock, so that a slow machine gets as many kills and still comes to an end. */
    private void killUntil(CompletableFuture<Void> end) throws InterruptedException {
        int step = Math.max(2, HOSTS / 2);
        int next = step;
        while (!end.isDone()) {
            if (finished.get() >= next) {
                server.killAndRestart();
                next = finished.get() + step;
            }
            Thread.sleep(10);
        }
    }

    /** The tree is the base with the host's edits, it is clean, and a machine that knows only the URL gets the same. */
    private void requireRebuildable(SoakHost host, Map<String, String> base) throws IOException {
        Map<String, String> expected = new TreeMap<>(base);
        host.edits.forEach((path, text) -> expected.compute(path, (same, inherited) -> text.orElse(null)));
        assertThat(host.files()).as(host.name).isEqualTo(expected);
        assertThat(host.with(copy -> Status.of(copy, Scope.EVERYTHING, false)).lines())
                .as(host.name)
                .isEmpty();
        SoakHost bare = new SoakHost(box, host.name + "-rebuilt");
        Files.createDirectories(bare.tree());
        bare.with(copy -> Checkout.run(copy, UrlList.EMPTY.with(server.url("hosts/" + host.name)), null));
        // Another mtime is no override, so only the host's own entries keep theirs.
        assertThat(box.differences(host.tree().toString(), bare.tree().toString())
                        .lines())
                .as(host.name)
                .allMatch(line -> line.matches("\\.[fd]\\.\\.t\\.+ (?!own/).*"));
    }

    /** Asks Subversion's own tool for each acknowledged text, in the revision that was named. */
    private int requireKept(SoakHost host, String folder) {
        String script = host.receipts.stream()
                .map(receipt ->
                        "svnlook cat -r %d repo %s/%s; echo\n".formatted(receipt.revision(), folder, receipt.path()))
                .collect(Collectors.joining());
        assertThat(box.sh(script).lines())
                .as(host.name)
                .isNotEmpty()
                .containsExactlyElementsOf(
                        host.receipts.stream().map(SoakHost.Receipt::text).toList());
        return host.receipts.size();
    }
}
