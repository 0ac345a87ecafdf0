package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A file so large that all cores share the check of its blocks. */
class LargeFileIT {
    private static final int SIZE = 80 << 20;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** The kernel adds what a child has read to the count of the shell that waited for it. */
    private long bytesReadBy(String command) {
        return Long.parseLong(
                box.sh(command + " > shown; sed -n 's/^rchar: //p' /proc/$$/io").strip());
    }

    private void flipByte(int offset) {
        box.sh("perl -e 'open F, \"+<\", \"a/f\"; seek F, $ARGV[0], 0; read F, $b, 1; seek F, -1, 1; print F ~$b' "
                + offset);
    }

    @Test
    void everyByteIsCheckedOnceAndReadingEndsSoonAfterADifference() {
        Library fsvs = new Library(box);
        fsvs.checkout("a", box.repository());
        box.sh("head -c " + SIZE + " /dev/urandom > a/f; touch -d yesterday a/f");
        fsvs.commit("a");
        assertThat(bytesReadBy("fsvs status -C -C a")).isBetween((long) SIZE, SIZE * 5L / 4);
        assertThat(box.sh("cat shown")).isEmpty();

        for (int offset : new int[] {0, SIZE / 3, SIZE / 2, SIZE - 1}) {
            flipByte(offset);
            long read = bytesReadBy("fsvs status -C -C -f text a");
            assertThat(box.sh("cat shown")).as("a change at %d", offset).contains("C. ", "a/f");
            assertThat(read).isLessThan(offset == 0 ? SIZE / 4 : SIZE * 5L / 4);
            flipByte(offset);
        }
        assertThat(box.sh("fsvs status -C -C -f text a")).isEmpty();
    }
}
