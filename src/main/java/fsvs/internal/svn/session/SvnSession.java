package fsvs.internal.svn.session;

import fsvs.config.UrlSpec;
import fsvs.internal.svn.encoding.NameCodec;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.io.SVNRepository;

/** SVNKit's session with one URL, under the limits on waiting and with its errors turned into failures. */
public interface SvnSession {
    /** A use of SVNKit. */
    interface Request<T> {
        T send(SVNRepository session) throws SVNException;
    }

    UrlSpec url();

    NameCodec names();

    Monitor monitor();

    <T> T call(Request<T> request);

    /** Opens a further session with the same repository, which the caller closes. */
    SVNRepository sessionAt(SVNURL location) throws SVNException;

    /** Drops the connection, so that the rest of an answer is not taken for the answer to the next request. */
    void reset();

    /** Whether a call failed because the repository lacks a path. */
    boolean isMissingPath(Failure failure);

    /** Repeats a call that looked for a file just as {@code svnadmin pack} moved it. */
    <T> T callBesidePack(Supplier<T> call);

    static Map<String, Bytes> bytesOf(SVNProperties raw) {
        Map<String, Bytes> all = new TreeMap<>();
        for (String name : raw.nameSet()) {
            SVNPropertyValue value = raw.getSVNPropertyValue(name);
            if (value != null) {
                all.put(name, Bytes.of(SVNPropertyValue.getPropertyAsBytes(value)));
            }
        }
        return all;
    }

    /** A property's value as SVNKit takes it: as text where it is printable, and null for a removal. */
    static @Nullable SVNPropertyValue valueOf(Optional<Bytes> bytes) {
        return bytes.map(present -> OsText.isUnicode(present.toString())
                                && present.toString().equals(OsText.printable(present.toString(), "\n\t"))
                        ? SVNPropertyValue.create(present.toString())
                        : SVNPropertyValue.create(null, present.toArray()))
                .orElse(null);
    }

    /** A property's value as SVNKit gives it; empty for a removal. */
    static Optional<Bytes> optionalBytes(@Nullable SVNPropertyValue value) {
        return Optional.ofNullable(value)
                .map(SVNPropertyValue::getPropertyAsBytes)
                .map(Bytes::of);
    }
}
