package fsvs.posix;

import fsvs.tree.Bytes;
import fsvs.tree.Kind;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A name under which an entry is made beside its place. Every failure, also of the descriptors that it returns, names
 * the place, which is all that the user knows of.
 *
 * @param place the name that the entry is to get
 */
public record Temporary(Directory parent, Bytes name, Bytes place) {
    /** As {@link Directory#createFile}. */
    public OpenFile createFile() {
        OpenFile file = call(() -> parent.createFile(name));
        file.showAs(place);
        return file;
    }

    /** As {@link Directory#openEntry}. */
    public @Nullable Handle open(Kind expected) {
        Handle handle = this.<@Nullable Handle>call(() -> parent.openEntry(name, expected));
        if (handle != null) {
            handle.showAs(place);
        }
        return handle;
    }

    public void makeSymlink(Bytes target) {
        run(() -> parent.makeSymlink(name, target));
    }

    /** As {@link Directory#makeNode}. */
    public void makeNode(Kind kind, int major, int minor) {
        run(() -> parent.makeNode(name, kind, major, minor));
    }

    /** Removes it, if it exists. */
    public void remove() {
        run(() -> parent.remove(name));
    }

    private void run(Runnable action) {
        call(() -> {
            action.run();
            return this;
        });
    }

    private <T extends @Nullable Object> T call(Supplier<T> action) {
        try {
            return action.get();
        } catch (SystemFailure e) {
            throw e.about(parent.pathOf(place));
        }
    }
}
