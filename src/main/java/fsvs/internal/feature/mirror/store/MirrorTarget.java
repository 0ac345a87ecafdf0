package fsvs.internal.feature.mirror.store;

import fsvs.config.UrlSpec;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.guard.secrets.PurgeRecord;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.svn.transfer.RevisionSink;
import fsvs.tree.Failure;
import java.util.Optional;
import java.util.function.LongConsumer;

/** A place that holds a mirror. It is only ever added to, and only while it holds the beginning of the source's history. */
public sealed interface MirrorTarget extends AutoCloseable permits FolderTarget, RepositoryTarget {
    /** The target is there, and holds something else than the source. Waiting will not mend that. */
    final class Foreign extends Failure {
        private static final long serialVersionUID = 1L;

        Foreign(String message) {
            super(message);
        }

        static Foreign repository(String address) {
            return new Foreign(address + " holds the mirror of another repository, and is left as it is.\n"
                    + "\"fsvs recover\" reads it. This one needs a target of its own.");
        }

        static Foreign history(String address, long revision, LocalHistory source) {
            return new Foreign(address
                    + (revision > source.head()
                            ? " has revision " + revision + ", and the repository only " + source.head()
                            : " holds another history: its revision " + revision + " is not the repository's")
                    + ".\nWas the repository purged or put back from a backup, or does another machine use this target? It is left as it is."
                    + "\n\"fsvs recover\" reads it, but refuses one from before a purge."
                    + " To go on, add a mirror with an empty target, and remove this one.");
        }
    }

    /**
     * How much of a mirror can be read.
     *
     * @param whole the last revision up to which nothing is missing or damaged; -1 if there is none
     * @param flaw what is wrong after it; empty if the mirror ends there
     */
    record Extent(long whole, String flaw) {}

    /** @param address a URL, or the absolute path of a folder */
    static MirrorTarget at(String address, RepositoryOpener connector) {
        return UrlSpec.looksLikeUrl(address)
                ? new RepositoryTarget(address, connector)
                : new FolderTarget(address, connector.access().monitor());
    }

    /** Makes an empty target the source's. One that is the source's already stays as it is. Nothing else begins a mirror. */
    void claim(LocalHistory source, GatedHistory outlet);

    /** The last of the source's revisions up to which the target has all, without reading them; -1 for none. */
    long holds(LocalHistory source, GatedHistory outlet);

    /** Sends what is missing, and tells each revision up to which the target then durably has all. */
    void fill(LocalHistory source, GatedHistory outlet, LongConsumer held);

    boolean hasSettings(GatedHistory outlet);

    /** Replaces the settings that travel with the history. It follows {@link #fill}. */
    void saveSettings(byte[] settings, GatedHistory outlet);

    /** Leaves a note of a purge, unless the target has that note already or mirrors another repository. */
    void leavePurgeNote(PurgeRecord record);

    /** The note that a purge has left; empty if there is none. */
    Optional<PurgeRecord> purgeNote();

    /** False for a URL that leads to anything but the root of a repository that has been claimed as a mirror. */
    default boolean isMirror() {
        return true;
    }

    /** Checks what can be checked without a key. */
    Extent inspect();

    /**
     * Passes the revisions from 0 to {@code last} on, and returns the UUID of their repository.
     *
     * @param identity the file of age's private key; empty if none was named
     */
    String replay(long last, String identity, RevisionSink sink);

    /** Empty if there are none. */
    Optional<byte[]> settings(String identity);

    @Override
    void close();
}
