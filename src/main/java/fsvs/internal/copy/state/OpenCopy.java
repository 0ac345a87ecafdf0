package fsvs.internal.copy.state;

import fsvs.config.Option;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.internal.base.io.OnFailure;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Pipes;
import fsvs.internal.copy.remote.TextFetcher;
import fsvs.internal.copy.takeover.FormerRecords;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.repository.Repository;
import fsvs.spool.Copies;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Lock;
import fsvs.tree.Cached;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * A tree for the time of one command. It holds the connections, and hands out a {@link CopyState} to read the records
 * and a {@link LockedCopy} to change anything. URLs, policy and records are each read on first use, because some
 * commands are there to mend the one that is damaged.
 */
public final class OpenCopy implements AutoCloseable {
    private final CopyLocation place;
    private final Cached<CopyUrls> urls;
    private final Cached<KnownSecrets> secrecy = new Cached<>(() -> new KnownSecrets(urls()));
    private final Cached<CopyState> view = new Cached<>(this::readView);
    private final Connections remotes;
    private final List<Disk> disks = new ArrayList<>();
    private boolean toldOfLoss;
    private boolean consultsWatcher;

    public OpenCopy(CopyLocation place) {
        this.place = place;
        this.urls = new Cached<>(() -> CopyUrls.stored(place));
        this.remotes = new Connections(place, urls, () -> view().ledger());
    }

    public CopyLocation place() {
        return place;
    }

    public CopyUrls urls() {
        return urls.get();
    }

    /** From now on, scans ask a running watcher what may have changed. It misses what the kernel does not report. */
    public void consultWatcher() {
        consultsWatcher = true;
    }

    boolean consultsWatcher() {
        return consultsWatcher;
    }

    /** Uses other URLs than the stored ones. */
    public void useUrls(UrlList list) {
        urls.set(new CopyUrls(place, list));
        secrecy.forget();
    }

    /** Uses one URL, and none of the tree's records: for a command that only reads or fills a repository. */
    public Repository visit(UrlSpec url) {
        useUrls(UrlList.EMPTY.with(url.url()));
        remotes.startAfresh();
        return remotes.first();
    }

    public Connections remotes() {
        return remotes;
    }

    public KnownSecrets secrecy() {
        return secrecy.get();
    }

    /** Takes in the policy that the destination declares now, if it is among the URLs that are in use. */
    public void inheritPolicy(Collection<UrlSpec> inUse) {
        UrlSpec url = urls().target();
        if (url != null && inUse.contains(url)) {
            secrecy().learn(SecretsDeclaration.of(remotes.of(url)));
        }
    }

    public Pipes pipes() {
        return new Pipes(place, () -> secrecy().policy());
    }

    public TextFetcher fetcher() {
        return new TextFetcher(remotes, pipes(), place.monitor());
    }

    /** The records. Those that FSVS in C left are enough for local commands; see {@link #completeView}. */
    public CopyState view() {
        return view.get();
    }

    /** The records, with what only the repository can add to those of FSVS in C. */
    public CopyState completeView() {
        view.set(view().completed());
        return view();
    }

    private CopyState readView() {
        Cached<Copies> copies = copies();
        if (place.spool().isLegacy()) {
            return new CopyState(this, FormerRecords.read(urls(), copies), copies, CopyState.Source.FORMER);
        }
        Ledger stored = place.spool().ledger();
        if (stored == null && !toldOfLoss && place.spool().hasLostRecords()) {
            toldOfLoss = true;
            place.monitor()
                    .note("\"" + place.spool().file("dir")
                            + "\" is missing, so every entry counts as new. \"fsvs sync-repos\" makes it anew.");
        }
        return new CopyState(this, stored == null ? Ledger.empty() : stored, copies, CopyState.Source.OURS);
    }

    Cached<Copies> copies() {
        return new Cached<>(() -> {
            List<LegacyDir.Copy> legacy = LegacyDir.copies(place.copiesFile());
            return legacy == null ? Copies.read(place.copiesFile()) : FormerRecords.copies(legacy, urls());
        });
    }

    /** Takes the lock, then settles what an interrupted command left, and takes the spool of FSVS in C over. */
    public LockedCopy edit(String purpose) {
        LockedCopy edit = lock(purpose);
        return OnFailure.release(edit::close, () -> {
            edit.prepare();
            return edit;
        });
    }

    /** Only takes the lock, for a command that does not rely on the records. */
    public LockedCopy lock(String purpose) {
        Duration patience = Duration.ofSeconds(place.options().number(Option.LOCK_TIMEOUT));
        Lock lock = Lock.take(place.spool().lockFile(), purpose, patience, place.monitor());
        reload();
        remotes.beThorough();
        return new LockedCopy(this, lock);
    }

    /** Forgets all that was read from the spool, which another process may have changed. */
    public void reload() {
        view.forget();
        secrecy.forget();
        disks.forEach(Disk::forget);
    }

    void use(CopyState next) {
        view.set(next);
        disks.forEach(Disk::forget);
    }

    /** Opens the tree until this copy is closed, since entries found through it may outlive their state. */
    Disk openDisk() {
        disks.add(place.openDisk());
        return disks.getLast();
    }

    @Override
    public void close() {
        view.forget();
        for (Disk disk : disks) {
            disk.close();
        }
        disks.clear();
        remotes.close();
    }
}
