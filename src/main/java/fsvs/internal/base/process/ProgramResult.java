package fsvs.internal.base.process;

import fsvs.tree.Bytes;
import fsvs.tree.Failure;

/**
 * How a program ended, and what it wrote to the streams that were captured.
 *
 * @param status its exit status: 127 if it was not found, and 128 plus the number of a signal that ended it
 * @param timedOut whether it was killed at its deadline
 */
public record ProgramResult(int status, boolean timedOut, Bytes output, Bytes errors) {
    public boolean succeeded() {
        return status == 0 && !timedOut;
    }

    /** Fails unless the program succeeded. The description is the subject of the message, such as "The editor". */
    public void requireSuccess(String description) {
        if (!succeeded()) {
            throw new Failure(
                    description + (timedOut ? " did not end in time." : " failed with exit status " + status + "."));
        }
    }

    /** The captured standard output. */
    public String text() {
        return output.toString();
    }

    /** Whether the shell found no such program, or could not execute it. */
    public boolean couldNotStart() {
        return status == 126 || status == 127;
    }
}
