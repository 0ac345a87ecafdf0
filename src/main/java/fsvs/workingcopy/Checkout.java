package fsvs.workingcopy;

import fsvs.config.Revision;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.internal.copy.state.LockedCopy;
import fsvs.internal.copy.state.OpenCopy;
import fsvs.internal.engine.update.CheckoutBases;
import fsvs.internal.engine.update.TreeCheckout;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.settings.CopyUrls;
import fsvs.scan.Scope;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a repository's tree into a directory, as a working copy or as a plain export. What is already there and equal
 * is kept, which is how an interrupted run resumes; anything else in the way stops it before it changes a thing.
 */
public final class Checkout {
    private Checkout() {}

    /** @param leftOut how many entries this user or file system cannot create */
    public record Result(Map<UrlSpec, Long> revisions, List<Skipped> conflicts, int leftOut) {}

    /** Writes the tree with no trace in the conf area or the spool. */
    public static Result export(WorkingCopy place, UrlSpec url, @Nullable Revision revision) {
        OpenCopy open = place.open();
        open.visit(url);
        Map<Integer, Long> revisions = CheckoutBases.add(open, open.remotes().resolve(revision));
        return result(open, revisions, new TreeCheckout(open, revisions).export());
    }

    /** Makes the directory a working copy of the URLs. For one that already is, and still has its entries, this is an update. */
    public static Result run(WorkingCopy copy, UrlList urls, @Nullable Revision revision) {
        OpenCopy open = copy.open();
        if (copy.conf().exists() && !copy.urls().all().isEmpty() && hasEntries(copy)) {
            List<UrlSpec> own = copy.urls().all().stream()
                    .filter(url -> !open.urls().isBase(url.number()))
                    .toList();
            if (!addresses(copy.urls()).equals(addresses(urls))
                    && !addresses(new UrlList(own)).equals(addresses(urls))) {
                throw new Failure("\"" + copy.root() + "\" already is a working copy of "
                        + copy.urls().all().getFirst().shown() + ".\nUse \"fsvs urls\" to change its URLs.");
            }
            Update.Result update = Update.run(copy, new Update.Request(revision, Map.of(), List.of(), false));
            return new Result(update.revisions(), update.conflicts(), 0);
        }
        open.useUrls(urls);
        open.remotes().startAfresh();
        Map<Integer, Long> revisions = CheckoutBases.add(open, open.remotes().resolve(revision));
        TreeCheckout unpacking = new TreeCheckout(open, revisions);
        TreeCheckout.Result result;
        try (LockedCopy edit = open.lock("checkout")) {
            result = unpacking.checkOut(edit);
            // Last, since the tree may bring the conf area with it.
            edit.saveUrls(copy.urls());
            if (copy.urls().all().size() > urls.all().size()) {
                CheckoutBases.configure(edit, revisions);
            }
            edit.acceptMounts();
            edit.owners().accept();
            inheritPolicy(copy, edit);
        }
        return result(open, revisions, result);
    }

    private static List<String> addresses(UrlList urls) {
        return urls.all().stream().map(UrlSpec::url).sorted().toList();
    }

    /** The conf area may have come with the tree, so its options are read anew. */
    private static void inheritPolicy(WorkingCopy copy, LockedCopy edit) {
        Context old = copy.context();
        CopyUrls urls = CopyUrls.stored(
                Context.of(old.options(), old.monitors(), old.prompt()).place(copy.root()));
        KnownSecrets secrecy = new KnownSecrets(urls);
        edit.secrets(secrecy).forgetListed();
        UrlSpec url = urls.target();
        if (url != null) {
            secrecy.learn(SecretsDeclaration.of(copy.open().remotes().of(url)));
            edit.secrets(secrecy).save();
            secrecy.missingRecipients().ifPresent(copy.monitor()::note);
        }
    }

    /** Whether anything that the records know is on disk; if they cannot be read, whether anything at all is. */
    private static boolean hasEntries(WorkingCopy copy) {
        try (Disk disk = copy.open().place().openDisk()) {
            return disk.list(TreePath.ROOT).stream()
                    .anyMatch(name ->
                            copy.open().view().record(TreePath.ROOT.child(name)).isVersioned());
        }
    }

    private static Result result(OpenCopy open, Map<Integer, Long> revisions, TreeCheckout.Result result) {
        Secrets.announceUnsaved(open, revisions, Scope.EVERYTHING);
        Stream<Skipped> skipped =
                result.changedMeanwhile().stream().map(path -> new Skipped(path, "changed meanwhile"));
        return new Result(open.urls().at(revisions), skipped.toList(), result.leftOut());
    }
}
