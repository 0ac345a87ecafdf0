package fsvs.internal.feature.watch;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Random changes beside a real watcher. After each few, a scan that asks it must find what one that does not finds.
 * {@code -Dwatch.steps} and {@code -Dwatch.seed} make a soak of it.
 */
class WatchModelIT {
    private static final int STEPS = Integer.getInteger("watch.steps", 150);
    private static final List<String> NAMES = List.of("a", "b", "c", "d", "x.tmp");

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Random random = new Random(Long.getLong("watch.seed", 22));
    private final List<String> done = new ArrayList<>();
    private final AtomicInteger hints = new AtomicInteger();
    private final Library library = new Library(box, new Monitor() {
        @Override
        public void debug(String topic, String message) {
            hints.addAndGet(message.startsWith("the watcher suspects") ? 1 : 0);
        }
    });
    private String command;
    private Process watcher;
    private int starts;

    @ParameterizedTest
    @ValueSource(strings = {"", WatchIT.WITHOUT_FANOTIFY})
    void statusIsTheSameWithAndWithoutIt(String prefix) throws Exception {
        box.sh("mkdir -p t/{a,b,x.tmp}/{a,b} out; for f in {t,t/{a,b,x.tmp}{,/a,/b}}/{c,d}; do echo $f > $f; done");
        library.with("t", copy -> Setup.prepare(copy, null, null));
        box.sh("cd t; fsvs ignore './**.tmp'");
        commit();
        command = "exec " + prefix + " fsvs watch --no-commit t";
        start();
        for (int step = 1; step <= STEPS; step++) {
            switch (step % 50) {
                case 20 -> overflow();
                case 40 -> {
                    watcher.destroyForcibly().waitFor();
                    change();
                    compare();
                    start();
                }
                default -> step();
            }
            compare();
        }
        assertThat(hints).as("scans that were spared").hasValueGreaterThan(STEPS / 2);
        assertThat(box.sh("cat background.log")).contains("overflowed").doesNotContain("Internal error");
        assertThat(box.sh("grep -c inotify background.log || true")).isEqualTo((prefix.isEmpty() ? 0 : starts) + "\n");
    }

    private void step() throws Exception {
        switch (random.nextInt(12)) {
            case 0, 1, 2 -> commit();
            case 3 -> {
                // The events then lie in the queue while the tree goes on changing.
                box.sh("kill -STOP " + watcher.pid());
                for (int i = 0; i < 8; i++) {
                    change();
                }
                box.sh("kill -CONT " + watcher.pid());
            }
            default -> change();
        }
    }

    private void start() throws InterruptedException {
        watcher = box.start(command);
        box.await("[ $(grep -c Watching background.log) = " + ++starts + " ]");
        awaitHint();
    }

    private void awaitHint() throws InterruptedException {
        for (int tries = 0;
                library.with("t", copy -> new WatcherLink(copy.open().place()).suspects(copy.ledger())) == null;
                tries++) {
            assertThat(tries).as(box.sh("cat background.log")).isLessThan(600);
            Thread.sleep(20);
        }
        hints.decrementAndGet();
    }

    private void commit() throws InterruptedException {
        done.add("commit");
        // An entry that was written within this tick would stay a suspect, and hide a missed event.
        Thread.sleep(15);
        if (box.path("t/x.tmp/a/c").toFile().isFile() && random.nextInt(6) == 0) {
            box.sh("cd t; fsvs add x.tmp/a/c");
        }
        library.with("t", copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "")), "mkdir_base=yes");
        if (watcher != null) {
            awaitHint();
        }
    }

    private void overflow() throws Exception {
        done.add("overflow");
        commit();
        box.sh("kill -STOP " + watcher.pid());
        int limit = Stream.of("fanotify", "inotify")
                .mapToInt(name -> Integer.parseInt(box.sh("cat /proc/sys/fs/" + name + "/max_queued_events")
                        .strip()))
                .max()
                .orElseThrow();
        Path link = Files.createFile(box.path("t/flood"));
        for (int i = 0; i <= limit; i++) {
            link = Files.move(link, box.path("t/flood" + i));
        }
        Files.delete(link);
        box.sh("find t -type f -exec chmod o+x {} +; kill -CONT " + watcher.pid());
        compare();
        awaitHint();
    }

    private String existing(String test) throws IOException {
        try (Stream<Path> paths = Stream.concat(
                Files.walk(box.path("t")).skip(1), Files.walk(box.path("out")).skip(1))) {
            List<Path> all = paths.filter(path -> switch (test) {
                        case "-d" -> Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS);
                        case "-f" -> Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS);
                        default -> !Files.isSymbolicLink(path);
                    })
                    .sorted()
                    .toList();
            return all.isEmpty()
                    ? "t/a"
                    : box.path("")
                            .relativize(all.get(random.nextInt(all.size())))
                            .toString();
        }
    }

    private String somewhere() throws IOException {
        String name = NAMES.get(random.nextInt(NAMES.size())) + (random.nextBoolean() ? "" : random.nextInt(3));
        return List.of("t", "out", existing("-d"), existing("-d")).get(random.nextInt(4)) + "/" + name;
    }

    /** Many fail, as a move of a directory into itself does, and that is no matter. */
    private void change() throws IOException {
        String script = switch (random.nextInt(15)) {
            case 0, 1 -> "echo " + done.size() + " >> " + existing("-f");
            case 2 -> "echo new > " + somewhere();
            case 3 -> "d=" + somewhere() + "; mkdir -p $d/a/b; echo 1 > $d/c; echo 2 > $d/a/b/d";
            case 4, 5 -> "mv -T " + existing("-d") + " " + somewhere();
            case 6 -> "mv -T " + existing("-f") + " " + somewhere();
            case 7 -> "ln -T " + existing("-f") + " " + somewhere();
            case 8 -> "ln " + existing("-f") + " out/brief; echo unseen >> out/brief; rm out/brief";
            case 9 -> "setfattr -n user.note -v " + done.size() + " " + existing("");
            case 10 -> "chmod " + List.of("700", "755", "644").get(random.nextInt(3)) + " " + existing("");
            case 11 -> "rm -r " + existing(random.nextInt(3) == 0 ? "-d" : "-f");
            case 12 ->
                "a=" + existing("-d") + " b=" + existing("-d")
                        + "; mv -T $a out/swap; mv -T $b $a || true; mv -T out/swap $b";
            case 13 ->
                "f=" + existing("-f")
                        + "; touch -r $f out/time; printf x | dd of=$f conv=notrunc; touch -r out/time $f; rm out/time";
            default -> "ln -sT nowhere " + somewhere();
        };
        done.add(script);
        box.run(script);
    }

    private void compare() {
        assertThat(status(true))
                .as("after %s", done.subList(Math.max(0, done.size() - 30), done.size()))
                .isEqualTo(status(false));
    }

    private List<String> status(boolean asking) {
        return library.with("t", copy -> {
            if (asking) {
                copy.open().consultWatcher();
            }
            return Status.of(copy, Scope.EVERYTHING, false).lines().stream()
                    .map(line -> line.path() + " " + new TreeSet<>(line.deltas()))
                    .toList();
        });
    }
}
