package fsvs.internal.copy.state;

import fsvs.internal.settings.CopyLocation;

/**
 * The part of a {@code WorkingCopy} that only this program's own code uses. It is declared here, and inherited, so that
 * the offered class names no internal type in a member of its own.
 */
public abstract class OpenCopyHolder {
    private final OpenCopy open;

    protected OpenCopyHolder(CopyLocation place) {
        this.open = new OpenCopy(place);
    }

    public final OpenCopy open() {
        return open;
    }
}
