package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.scan.Scope;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.Monitor;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Work on one large file is counted piece by piece, and announced wherever its size can be known. */
class ProgressIT {
    private static final long SIZE = 4 << 20;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final List<Long> announced = new ArrayList<>();
    private final List<Long> counted = new ArrayList<>();
    private final Library fsvs = new Library(box, new Monitor() {
        @Override
        public boolean isWatched() {
            return true;
        }

        @Override
        public void begin(String task, long entries, long bytes) {
            announced.add(bytes);
        }

        @Override
        public synchronized void advance(long entries, long bytes) {
            counted.add(bytes);
        }
    });

    private void expect(String work, long total, Runnable action) {
        announced.clear();
        counted.clear();
        action.run();
        assertThat(announced.stream().mapToLong(Long::longValue).sum())
                .as("announced by " + work)
                .isEqualTo(total);
        assertThat(counted.stream().mapToLong(Long::longValue).sum())
                .as("counted by " + work)
                .isEqualTo(SIZE);
        assertThat(counted).as("pieces of " + work).allMatch(bytes -> bytes <= SIZE / 4);
    }

    /** A file of zeros has no stored blocks, and so is read in another way. */
    @ParameterizedTest
    @CsvSource({"zero, false", "urandom, true"})
    void everyReadingAndWritingShows(String device, boolean served) {
        String local = box.repository();
        String url = served ? "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk" : local;
        fsvs.checkout("a", url);
        fsvs.checkout("b", url);
        box.sh("head -c " + SIZE + " /dev/" + device + " > a/f; mkdir d; cp -a a/f d; sleep 0.1");
        expect("commit", SIZE, () -> fsvs.commit("a"));
        expect("update", SIZE, () -> fsvs.update("b"));
        expect("checkout", SIZE, () -> fsvs.checkout("c", url));
        expect("checkout over the file", 0, () -> fsvs.checkout("d", url));
        expect("verify", SIZE, () -> fsvs.with("a", copy -> Verify.run(copy, Scope.EVERYTHING, null)));
        expect(
                "hashing status",
                SIZE,
                () -> fsvs.with("a", copy -> Status.of(copy, Scope.EVERYTHING, false), "change_check=full"));
        box.sh("touch a/f");
        expect("status of a touched file", SIZE, () -> fsvs.status("a"));
    }
}
