package fsvs.internal.sync.manifest.encoding;

import fsvs.content.Streams;
import fsvs.internal.base.io.OnFailure;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.posix.TemporaryFolder;
import java.io.InputStream;
import java.util.List;

/**
 * What follows a manifest's header, as a file that can be read from any place.
 *
 * @param shift what to add to an offset in the manifest to get that in the file
 */
public record ManifestBody(OpenFile file, long shift, boolean own) implements AutoCloseable {
    /** A regular file that holds the whole manifest. It stays the caller's. */
    public static ManifestBody within(OpenFile manifest) {
        return new ManifestBody(manifest, 0, /* own= */ false);
    }

    /** Copies what a reader has not yet read into a temporary file without a name. */
    public static ManifestBody copiedFrom(FieldReader in) {
        OpenFile copy;
        try (TemporaryFolder folder = new TemporaryFolder()) {
            copy = HostFiles.openOrCreate(HostPaths.join(folder.path(), "manifest"));
        }
        OnFailure.release(copy::close, () -> Streams.copy(in.rest(), copy.output()));
        return new ManifestBody(copy, -in.offset(), /* own= */ true);
    }

    /** The size of the whole manifest. */
    public long end() {
        return file.stat().size() - shift;
    }

    /** The bytes between two offsets of the manifest. */
    public InputStream between(long from, long to) {
        return new FileRangeStream(file, List.of(new FileRangeStream.Span(from + shift, to - from)));
    }

    @Override
    public void close() {
        if (own) {
            file.close();
        }
    }
}
