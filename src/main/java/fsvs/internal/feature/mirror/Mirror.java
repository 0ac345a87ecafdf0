package fsvs.internal.feature.mirror;

import fsvs.config.UrlSpec;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.svn.transfer.LocalHistory;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A mirror that was added to a working copy.
 *
 * @param target a URL, or the absolute path of a folder
 * @param secrets {@code plain} or {@code encrypt=RECIPIENT}
 */
record Mirror(String name, String target, String secrets, Progress progress) {
    /**
     * What the last sync found. It is a hint: the next one asks the target.
     *
     * @param revision up to which the target has all; -1 for none
     * @param mark of that revision
     * @param settings the MD5 of those that the target has
     * @param sameDisk whether the target lies on the tree's disk
     * @param synced when it last had everything; the epoch for never
     * @param problem why the last sync failed; empty if it did not
     */
    record Progress(long revision, String mark, String settings, boolean sameDisk, Instant synced, String problem) {
        static final Progress NONE = new Progress(-1, "", "", false, Instant.EPOCH, "");
    }

    Mirror with(Progress next) {
        return new Mirror(name, target, secrets, next);
    }

    Mirror with(long revision, String mark, String problem) {
        return with(new Progress(revision, mark, progress.settings, progress.sameDisk, progress.synced, problem));
    }

    Mirror failing(String problem) {
        return with(progress.revision, progress.mark, problem);
    }

    /** The mirror once a flaw was found in its target: it counts as holding only what comes before the flaw. */
    Mirror flawed(MirrorTarget.Extent extent, LocalHistory source) {
        String remedy = "\n\"fsvs mirror sync\" writes a missing piece again; remove a damaged one first.";
        return with(extent.whole(), source.mark(extent.whole()), extent.flaw() + remedy);
    }

    GatedHistory outlet() {
        return new GatedHistory(SecretsPolicy.stored(secrets));
    }

    String shownTarget() {
        return UrlSpec.withoutPassword(target);
    }

    /** Null for a server. */
    @Nullable
    String localPath() {
        return UrlSpec.looksLikeUrl(target) ? UrlSpec.parse(target).localPath() : target;
    }

    static Encoder encode(Encoder out, Mirror mirror) {
        Progress progress = mirror.progress;
        return out.text(mirror.name)
                .text(mirror.target)
                .text(mirror.secrets)
                .number(progress.revision)
                .text(progress.mark)
                .text(progress.settings)
                .flag(progress.sameDisk)
                .time(progress.synced)
                .text(progress.problem);
    }

    static Mirror decode(Decoder in) {
        return new Mirror(
                in.text(),
                in.text(),
                in.text(),
                new Progress(in.number(), in.text(), in.text(), in.flag(), in.time(), in.text()));
    }
}
