package fsvs.internal.feature.history;

import fsvs.content.ByteSink;
import fsvs.content.Lines;
import fsvs.content.Streams;
import fsvs.content.UnifiedDiff;
import fsvs.internal.copy.remote.EntryChange;
import fsvs.internal.copy.remote.RemoteNode;
import fsvs.internal.copy.remote.TextFetcher;
import fsvs.internal.svn.history.PastEntry;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Monitor;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads the texts of versions, through their update-pipes. A link's text is its target; other entries have none. */
public record VersionTexts(TextFetcher fetcher, Monitor monitor) {
    /** How the text of an entry changed. */
    public sealed interface Comparison {
        /** @param hunks as in a unified diff; empty if the texts are equal */
        record ByLines(Bytes hunks, int added, int removed) implements Comparison {}

        /** One of two different texts has no lines, or is too large. */
        record Binary() implements Comparison {}

        /** The stored texts differ, but one cannot be decoded here. */
        record Unread() implements Comparison {}
    }

    static RemoteNode remoteOf(PastEntry version) {
        return new RemoteNode(version.node(), version.url(), version.revision(), version.path());
    }

    /** Writes a text; false if that takes a key that was not given, or a pipe that may not run or fails. */
    boolean write(PastEntry version, OutputStream to) {
        Entry entry = version.entry();
        if (entry.content() instanceof Content.Symlink link) {
            Streams.write(to, link.target().toArray());
        } else if (entry.kind() == Kind.FILE && entry.metadata().has(Attribute.UPDATE_PIPE)) {
            return fetcher.tryToWrite(remoteOf(version), to);
        } else if (entry.kind() == Kind.FILE) {
            version.read(to);
        }
        monitor.advance(0, 0);
        return true;
    }

    /** A text up to just past the limit for lines; empty for null, and null if it cannot be decoded. */
    byte @Nullable [] bytes(@Nullable PastEntry version) {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        return version == null || write(version, ByteSink.capped(text, Lines.SIZE_LIMIT)) ? text.toByteArray() : null;
    }

    public Comparison compare(EntryChange change) {
        PastEntry before = change.before();
        PastEntry after = change.after();
        if (before != null && after != null && Objects.equals(before.stored(), after.stored())) {
            return new Comparison.ByLines(Bytes.EMPTY, 0, 0);
        }
        byte[] old = bytes(before);
        byte[] changed = old == null ? null : bytes(after);
        if (old == null || changed == null) {
            return new Comparison.Unread();
        }
        Lines oldLines = Lines.of(old);
        Lines newLines = Lines.of(changed);
        if (oldLines == null || newLines == null) {
            return new Comparison.Binary();
        }
        byte[] hunks = UnifiedDiff.hunks(oldLines, newLines);
        return new Comparison.ByLines(Bytes.of(hunks), linesMarked(hunks, '+'), linesMarked(hunks, '-'));
    }

    private static int linesMarked(byte[] hunks, char mark) {
        int count = 0;
        for (int at = 1; at < hunks.length; at++) {
            count += hunks[at] == mark && hunks[at - 1] == '\n' ? 1 : 0;
        }
        return count;
    }
}
