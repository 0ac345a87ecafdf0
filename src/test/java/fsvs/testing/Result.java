package fsvs.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;

/** What a process did. Output is decoded with {@link OsText}, so it is byte-exact. */
public record Result(String command, int status, String out, String err) {
    /** Asserts the exit status. */
    public Result exits(int expected) {
        assertThat(status)
                .as("exit status of: %s%nstdout: %s%nstderr: %s", command, out, err)
                .isEqualTo(expected);
        return this;
    }

    public Result ok() {
        return exits(0);
    }

    /** Asserts exit status 2 and a short message without a stack trace that holds the given words. */
    public Result failsWith(String... words) {
        exits(2);
        assertThat(err).contains(words).doesNotContain("\tat ", "Exception", "Internal error");
        return this;
    }

    public List<String> lines() {
        return out.lines().toList();
    }

    /** The lines with runs of spaces as one, which is how tests write status lines. */
    public List<String> rows() {
        return out.lines().map(line -> line.replaceAll("[ \t]+", " ")).toList();
    }
}
