package fsvs.internal.copy.remote;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.Revision;
import fsvs.config.UrlSpec;
import fsvs.internal.base.io.OnFailure;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.settings.TakenOverSettings;
import fsvs.internal.svn.transfer.RepositoryOpener;
import fsvs.internal.system.accounts.AccountFile;
import fsvs.internal.system.accounts.AccountTable;
import fsvs.posix.Accounts;
import fsvs.posix.HostPaths;
import fsvs.repository.Access;
import fsvs.repository.RawSession;
import fsvs.repository.Repository;
import fsvs.spool.Header;
import fsvs.spool.Ledger;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The connections of a working copy, and the names by which owners are resolved. */
public final class Connections implements AutoCloseable {
    private final CopyLocation place;
    private final Supplier<CopyUrls> urls;
    private final Supplier<Ledger> records;
    private final Map<Integer, Repository> open = new HashMap<>();
    private final Map<Map.Entry<String, Long>, Layering> layerings = new HashMap<>();
    private @Nullable Accounts accounts;
    private boolean afresh;
    private HistoryIdentityCheck.Depth depth = HistoryIdentityCheck.Depth.LANDMARKS;

    /** @param records those that each repository is checked against when it is opened */
    public Connections(CopyLocation place, Supplier<CopyUrls> urls, Supplier<Ledger> records) {
        this.place = place;
        this.urls = urls;
        this.records = records;
    }

    public CopyUrls urls() {
        return urls.get();
    }

    /** The URL of the highest priority. */
    public Repository first() {
        return of(urls().required().getFirst());
    }

    public Repository of(int number) {
        UrlSpec url = urls().numbered(number);
        if (url == null) {
            urls().required();
            throw new Failure(
                    "The spool has entries of a URL that is no longer defined.\nDefine it again, or run \"fsvs sync-repos\".");
        }
        return of(url);
    }

    public Repository of(UrlSpec url) {
        Repository repository = open.get(url.number());
        if (repository == null) {
            repository = connect(url);
            open.put(url.number(), repository);
        }
        return repository;
    }

    /** What a URL says of its bases in a revision. */
    public Layering layering(UrlSpec url, long revision) {
        return revision == 0
                ? Layering.NONE
                : layerings.computeIfAbsent(
                        Map.entry(url.url(), revision), key -> Layering.of(of(url).treeProperties(revision)));
    }

    /** A connection to a URL that is none of the copy's, and so is not checked against its records. The caller closes it. */
    public Repository unchecked(UrlSpec url) {
        return new Repository(url, access(), Duration.ofSeconds(place.options().number(Option.SERVER_TIMEOUT)));
    }

    /** Every command's sessions open here, so none can work on a history other than that of the records. */
    private Repository connect(UrlSpec url) {
        Repository repository = unchecked(url);
        return OnFailure.release(repository::close, () -> {
            Ledger ledger = afresh ? null : readableLedger();
            if (ledger != null) {
                new HistoryIdentityCheck(urls()).check(repository, ledger, depth);
            }
            repository.useTagsOf(() -> urls().all().stream().map(this::of).toList());
            return repository;
        });
    }

    /** A command that needs the records reports their damage itself, and {@code verify} works without them. */
    private @Nullable Ledger readableLedger() {
        try {
            return records.get();
        } catch (Failure damaged) {
            return null;
        }
    }

    /** Makes the identity check thorough, for commands that write or verify; see {@link HistoryIdentityCheck#check}. */
    public void beThorough() {
        depth = HistoryIdentityCheck.Depth.THOROUGH;
    }

    /** Declares that the stored records will not be relied on, so that they need not match the repositories. */
    public void startAfresh() {
        afresh = true;
    }

    /** Records the identity of the revisions that a header names, before that is stored. */
    public void recordLandmarks(Header header) {
        if (!afresh && !open.isEmpty()) {
            new HistoryIdentityCheck(urls()).record(header, open.values());
        }
    }

    /** Ends {@link #startAfresh}, once the new records are stored; {@code kept} is as for {@link HistoryIdentityCheck#restart}. */
    public void restartLandmarks(Header header, Map<Integer, HistoryIdentityCheck.Fork> kept) {
        new HistoryIdentityCheck(urls()).restart(header, open.values(), kept);
        afresh = false;
    }

    /** For repositories that are none of the copy's URLs, and so are not checked against its records. */
    public RepositoryOpener connector() {
        return new RepositoryOpener(access(), Duration.ofSeconds(place.options().number(Option.SERVER_TIMEOUT)));
    }

    private Access access() {
        Options options = place.options();
        String directory = options.text(Option.CONFIG_DIR);
        return new Access(
                directory.isEmpty() ? HostPaths.join(place.locations().conf(), "svn") : HostPaths.absolute(directory),
                options.text(Option.AUTHOR),
                options.text(Option.PASSWORD),
                options.environment(),
                accounts(),
                new TakenOverSettings(place).charset(),
                place.prompt(),
                place.monitor());
    }

    private Accounts accounts() {
        if (accounts == null) {
            accounts = initialAccounts();
        }
        return accounts;
    }

    private Accounts initialAccounts() {
        if (place.options().isOn(Option.NUMERIC_OWNER)) {
            return Accounts.NUMERIC;
        }
        return softroot().isEmpty()
                ? Accounts.ofSystem()
                : AccountTable.read(softroot()).accounts();
    }

    private String softroot() {
        return place.locations().softroot();
    }

    /** For a checkout that brings the system's passwd and group with it: resolves owners by those from now on. */
    public void useAccountsOf(Map<Integer, Long> revisions) {
        if (HostPaths.within(place.root(), AccountFile.pathOf(softroot(), "passwd")) != null
                && !place.options().isOn(Option.NUMERIC_OWNER)) {
            AccountTable restored = AccountTable.parse(versioned("passwd", revisions), versioned("group", revisions));
            use(softroot().isEmpty() ? restored.over(Accounts.ofSystem()) : restored.accounts());
        }
    }

    /** Reads the accounts anew, after their files have been replaced. */
    public void forgetAccounts() {
        use(initialAccounts());
    }

    /** Resolves owners by other accounts for the time of an action. */
    public void resolvingBy(Accounts other, Runnable action) {
        Accounts usual = accounts();
        use(other);
        try {
            action.run();
        } finally {
            use(usual);
        }
    }

    private void use(Accounts next) {
        accounts = next;
        open.values().forEach(repository -> repository.useAccounts(next));
    }

    private byte[] versioned(String database, Map<Integer, Long> revisions) {
        TreePath path = HostPaths.within(place.root(), AccountFile.pathOf(softroot(), database));
        for (UrlSpec url : urls().all()) {
            long revision = revisions.getOrDefault(url.number(), 0L);
            if (path != null
                    && revision > 0
                    && of(url).exists(path, revision)
                    && !of(url).isDirectory(path, revision)) {
                ByteArrayOutputStream text = new ByteArrayOutputStream();
                of(url).read(path, revision, text);
                return text.toByteArray();
            }
        }
        return AccountFile.read(softroot(), database);
    }

    /**
     * For each URL, the revision that the user asked for, or else its target. For a past revision of a joined host, the
     * bases are at the revisions that the host had taken then.
     */
    public SortedMap<Integer, Long> resolve(@Nullable Revision asked) {
        SortedMap<Integer, Long> revisions = new TreeMap<>();
        for (UrlSpec url : urls().required()) {
            revisions.put(url.number(), resolve(url, asked == null ? url.targetRevision() : asked));
        }
        UrlSpec host = urls().target();
        if (asked != null
                && !(asked instanceof Revision.Head)
                && host != null
                && place.options().isOn(Option.JOINED)) {
            Layering then = layering(host, revisions.getOrDefault(host.number(), 0L));
            for (UrlSpec base : urls().basesOf(host)) {
                then.below(host, base).ifPresent(below -> revisions.put(base.number(), below.revision()));
            }
        }
        return revisions;
    }

    /** The number of a revision that the user named, with a note if it is a time before the first. */
    public long resolve(UrlSpec url, Revision asked) {
        return noted(url, asked, of(url).resolve(asked));
    }

    /** As {@link #resolve(UrlSpec, Revision)}, for an end of a range; see {@link RawSession#bound}. */
    public long bound(UrlSpec url, Revision asked) {
        return noted(url, asked, new RawSession(of(url)).bound(asked));
    }

    private long noted(UrlSpec url, Revision asked, long number) {
        if (number == 0 && asked instanceof Revision.Dated && of(url).head() > 0) {
            place.monitor()
                    .note("That time is before the first revision of " + url.shown()
                            + ", so it stands for the empty revision 0.");
        }
        return number;
    }

    /** The header's entries for these revisions. */
    public SortedMap<Integer, Header.UrlState> states(Map<Integer, Long> revisions) {
        SortedMap<Integer, Header.UrlState> states = new TreeMap<>();
        revisions.forEach((number, revision) -> states.put(
                number,
                new Header.UrlState(revision, revision == 0 ? "" : of(number).identity())));
        return states;
    }

    /** Opens, and so checks, every URL that the records have entries of. */
    public void requireSameAs(Header header) {
        header.urls().forEach((number, state) -> {
            if (state.revision() > 0) {
                of(number);
            }
        });
    }

    @Override
    public void close() {
        // A method reference would load SVNKit even if nothing is open.
        for (Repository repository : open.values()) {
            repository.close();
        }
        open.clear();
    }
}
