package fsvs.internal.guard.secrets;

import fsvs.posix.HostFiles;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The two files in which the spool remembers a {@link KnownSecrets}. */
final class KnownSecretsFiles {
    private static final SealedFile STATE =
            new SealedFile("secrets", 1, "Remove it, and choose again with \"fsvs setup --secrets\".");
    private static final SealedFile LISTED = new SealedFile("withheld", 1, "Remove it.");

    private final Spool spool;
    private @Nullable State stored;

    /**
     * @param destination the URL that the policy was in force for
     * @param unpublished whether it is a choice that the repository has yet to hear of
     * @param recipients the MD5 of their file when they were chosen; else empty
     * @param leftOut as the repository last declared them
     */
    record State(
            String policy,
            String destination,
            boolean unpublished,
            String recipients,
            List<TreePath> known,
            List<TreePath> leftOut) {}

    KnownSecretsFiles(Spool spool) {
        this.spool = spool;
        this.stored = STATE.read(
                spool.file("secrets"),
                in -> new State(
                        in.text(), in.text(), in.flag(), in.text(), in.list(Decoder::path), in.list(Decoder::path)));
    }

    /** Null if there is none. */
    @Nullable
    State stored() {
        return stored;
    }

    /** A copy that has never had a policy gets no file. */
    void save(State state) {
        if (!state.equals(stored) && (stored != null || !state.policy().isEmpty())) {
            Encoder out = new Encoder().text(state.policy()).text(state.destination());
            out.flag(state.unpublished()).text(state.recipients());
            out.list(state.known(), Encoder::path).list(state.leftOut(), Encoder::path);
            STATE.write(spool.file("secrets"), out);
            stored = state;
        }
    }

    NavigableSet<TreePath> listed() {
        try {
            List<TreePath> paths = LISTED.read(spool.file("withheld"), in -> in.list(Decoder::path));
            return new TreeSet<>(paths == null ? List.of() : paths);
        } catch (Failure damagedSoListAgain) {
            return new TreeSet<>();
        }
    }

    void saveListed(Set<TreePath> listed) {
        LISTED.write(spool.file("withheld"), new Encoder().list(listed, Encoder::path));
    }

    void forgetListed() {
        HostFiles.remove(spool.file("withheld"));
    }
}
