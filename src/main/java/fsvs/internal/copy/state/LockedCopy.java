package fsvs.internal.copy.state;

import fsvs.config.GroupPattern;
import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.content.Blocks;
import fsvs.install.Installed;
import fsvs.internal.copy.remote.HistoryIdentityCheck;
import fsvs.internal.copy.watcher.ObservedEdits;
import fsvs.internal.copy.watcher.WatcherLink;
import fsvs.internal.guard.secrets.KnownSecrets;
import fsvs.internal.guard.secrets.KnownSecretsEditor;
import fsvs.internal.guard.secrets.SecretsPolicy;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.settings.SoftrootUrls;
import fsvs.internal.settings.TakenOverSettings;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.SystemFailure;
import fsvs.spool.Draft;
import fsvs.spool.Header;
import fsvs.spool.Journal;
import fsvs.spool.Ledger;
import fsvs.spool.LegacyDir;
import fsvs.spool.Lock;
import fsvs.spool.Mark;
import fsvs.spool.PropertyChanges;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * A working copy while its lock is held. Every write to its spool, conf folder and tree goes through here, which
 * {@code ArchitectureTest} holds.
 */
public final class LockedCopy implements AutoCloseable {
    private final OpenCopy open;
    private final CopyLocation place;
    private final Spool spool;
    private final Lock lock;
    private final OwnerKeeper owners;
    private final List<TreePath> ownWrites = new ArrayList<>();

    LockedCopy(OpenCopy open, Lock lock) {
        this.open = open;
        this.place = open.place();
        this.spool = place.spool();
        this.lock = lock;
        this.owners = new OwnerKeeper(this, place);
    }

    /** The records as they are now. Each {@code save} makes a new view. */
    public CopyState view() {
        return open.view();
    }

    public Draft draft() {
        return new Draft(view().ledger());
    }

    public TreeWriter tree() {
        return new TreeWriter(open, this);
    }

    public OwnerKeeper owners() {
        return owners;
    }

    public UnfinishedWrites unfinishedWrites() {
        return new UnfinishedWrites(spool);
    }

    public KnownSecretsEditor secrets() {
        return secrets(open.secrecy());
    }

    /** An editor for known secrets that were read under newer options than those the copy was opened with. */
    public KnownSecretsEditor secrets(KnownSecrets secrecy) {
        return new KnownSecretsEditor(secrecy, place);
    }

    /** Writes a secrets policy into the conf folder. */
    public void configure(SecretsPolicy policy) {
        KnownSecretsEditor.configure(place, policy);
    }

    void prepare() {
        if (!place.hasRecords()) {
            set(ReminderFile.UNTRACED);
        }
        takeOver();
        recover();
        adoptListOfSecrets();
        disownSettings();
    }

    /** Settings that an earlier version took from a base become this host's own, for its next commit to send. */
    private void disownSettings() {
        CopyUrls urls = open.urls();
        if (urls.all().size() == 1) {
            return;
        }
        List<Tracked> inherited = urls.settings().stream()
                .flatMap(top -> view().ledger().subtree(top).stream())
                .filter(record -> record.isVersioned() && urls.isBase(record.url()))
                .toList();
        if (!inherited.isEmpty()) {
            Draft draft = draft();
            inherited.forEach(record -> draft.put(Tracked.gap(record.path())));
            save(draft);
        }
    }

    /** See {@link KnownSecretsEditor#adoptList}. */
    public void adoptListOfSecrets() {
        secrets().adoptList(path -> view().record(path).isKnown());
    }

    private void takeOver() {
        CopyState complete = open.completeView();
        if (complete.isFormer()) {
            new TakenOverSettings(place).pipes().forEach(this::allowPipe);
            keepFormerRecords();
            LegacyDir.keepAside(place.copiesFile());
            spool.save(complete.ledger());
            open.reload();
        }
    }

    /** Keeps the files of FSVS in C that a write replaces, and stores the character set that it took from the locale. */
    public void keepFormerRecords() {
        if (!spool.isLegacy()) {
            return;
        }
        LegacyDir.keepAside(spool.file("dir"));
        LegacyDir.keepAside(spool.file("revs"));
        Charset charset = new TakenOverSettings(place).charset();
        if (charset != null && place.options().sourceOf(Option.CHARSET) != Options.Source.COPY_FILE) {
            place.conf().append("config", "charset=" + charset.name());
        }
    }

    /** Records what the commit or update in the journal achieved, if there is one. */
    public void recover() {
        Journal journal = spool.journal();
        Map<TreePath, Installed> done = tree().tidy(view().disk());
        if (journal != null && journal.generation() == view().ledger().header().generation()) {
            if (journal.isCommit()) {
                Map.Entry<Integer, Header.UrlState> url = journal.urls().firstEntry();
                open.remotes()
                        .of(url.getKey())
                        .findCommit(journal.commitId(), url.getValue().revision())
                        .ifPresent(revision -> settleCommit(journal, revision, Map.of()));
            } else {
                new Settlement(this, journal).ofUpdate(done);
            }
        }
        clearJournals();
    }

    /** Finishes an interrupted installation, whose journal a command that only took the lock would overwrite. */
    public void finishInterruptedInstall() {
        if (HostFiles.exists(TreeWriter.journalOf(spool))) {
            takeOver();
            recover();
        }
    }

    public void saveJournal(Journal journal) {
        spool.saveJournal(journal);
    }

    /**
     * Stores the records that follow from a commit.
     *
     * @param revision the new one; the one that was checked against if there was nothing to send
     * @param blocks of the files that were read
     */
    public void settleCommit(Journal journal, long revision, Map<TreePath, Blocks> blocks) {
        new Settlement(this, journal).ofCommit(revision, blocks);
        clearJournals();
    }

    /**
     * Stores an {@link OverlayHint} after an update, which spares the next command the listing of several URLs.
     *
     * @param before the records that {@code incoming} was measured against, of which only {@code written} have changed
     */
    public void saveOverlayHint(CopyState before, IncomingChanges incoming, List<Journal.Item> written) {
        saveOverlayHint(before, incoming, written, OptionalInt.empty());
    }

    /** Stores an {@link OverlayHint} after a commit to a URL. */
    public void saveOverlayHint(CopyState before, IncomingChanges incoming, List<Journal.Item> written, UrlSpec url) {
        boolean unraced = view().ledger().header().revisionOf(url.number())
                == incoming.revisions().getOrDefault(url.number(), 0L) + 1;
        saveOverlayHint(before, incoming, written, unraced ? OptionalInt.of(url.number()) : OptionalInt.empty());
    }

    private void saveOverlayHint(
            CopyState before, IncomingChanges incoming, List<Journal.Item> written, OptionalInt sent) {
        if (open.urls().all().size() > 1 && view().ledger().isVersioned(0)) {
            try {
                OverlayHint.after(before, incoming, written, view(), sent)
                        .ifPresentOrElse(left -> left.store(view()), this::forgetOverlayHint);
            } catch (SystemFailure onlyAHint) {
                place.monitor().debug("spool", onlyAHint.getMessage());
            }
        }
    }

    private void forgetOverlayHint() {
        HostFiles.remove(OverlayHint.fileOf(spool));
    }

    /** Sets an option in the copy's config file, unless that is in force already. */
    public void setOption(Option option, String value) {
        Options stored = Options.of(Map.of(), List.of())
                .withFile(
                        Options.Source.GLOBAL_FILE,
                        HostPaths.join(place.locations().conf(), "config"))
                .withFile(Options.Source.COPY_FILE, place.conf().file("config"));
        if (!stored.text(option).equals(value)) {
            place.conf().append("config", option.label() + "=" + value);
        }
    }

    public void clearJournals() {
        spool.clearJournal();
        HostFiles.remove(TreeWriter.journalOf(spool));
    }

    public void save(Draft draft) {
        save(draft.build(place.options().fidelity()));
    }

    /** Stores the next ledger, and drops the pending copies that it no longer has. */
    public void save(Ledger next) {
        open.remotes().recordLandmarks(next.header());
        secrets().save();
        MountPoints mounts = new MountPoints(view());
        mounts.expect(next);
        spool.save(next);
        open.use(view().with(next));
        mounts.remember(view());
        new SoftrootUrls(place).forgetOnceBooted();
        if (HostFiles.exists(place.copiesFile())) {
            view().copies()
                    .byDestination()
                    .keySet()
                    .removeIf(path -> !view().record(path).has(Mark.COPY_ROOT));
            saveCopies();
        }
    }

    /** Works with these records from now on, without storing them, while the stored ones are being replaced. */
    public void assume(Ledger records) {
        open.use(new CopyState(open, records, open.copies(), CopyState.Source.OURS));
    }

    /** Empties the stored records, whatever they were. The view must be one that was {@link #assume}d empty, or not yet read. */
    public void storeEmptyRecords() {
        clearJournals();
        spool.save(Ledger.empty());
    }

    /** If no entry but the root has a base, makes this a copy that was never committed: nothing ties it to a repository. */
    public void forgetEmptyRevisions() {
        if (place.hasJournal() || spool.isLegacy()) {
            return;
        }
        Ledger ledger;
        try {
            ledger = view().ledger();
        } catch (Failure damaged) {
            // The next command that needs the records says so.
            return;
        }
        if (ledger.isVersioned(0) && IntStream.range(1, ledger.size()).allMatch(row -> ledger.kind(row) == null)) {
            Draft draft = draft();
            ledger.header().urls().keySet().forEach(number -> draft.setUrl(number, null));
            draft.put(Tracked.gap(TreePath.ROOT).withMarksOf(ledger.get(0), Mark.PROPERTIES));
            save(draft);
            forgetHistory();
            set(ReminderFile.UNTRACED);
        }
    }

    /** Starts the landmarks anew, for records that were made anew; see {@link HistoryIdentityCheck#restart}. */
    public void restartLandmarks(Header header, Map<Integer, HistoryIdentityCheck.Fork> kept) {
        forgetOverlayHint();
        open.remotes().restartLandmarks(header, kept);
    }

    /** Drops what identifies the history, the indexes that were made from its texts, and the list that points into it. */
    public void forgetHistory() {
        HostFiles.list(spool.file("")).stream()
                .filter(name -> name.startsWith(Spool.SEARCH_INDEX) || name.equals("unconfirmed"))
                .forEach(name -> HostFiles.remove(spool.file(name)));
        new HistoryIdentityCheck(open.urls()).forget();
    }

    public void forgetHistoryIfDamaged() {
        new HistoryIdentityCheck(open.urls()).forgetIfDamaged();
    }

    /** Stores what is known of the mounts, before the inodes that it may rest on are forgotten. */
    public void keepMounts() {
        new MountPoints(view()).keep();
    }

    /** Accepts the present mounts, for records that have just been made from this very tree. */
    public void acceptMounts() {
        new MountPoints(view()).acceptAll();
    }

    public void forgetMounts() {
        HostFiles.remove(MountPoints.fileOf(spool));
    }

    public void saveCopies() {
        view().copies().write(place.copiesFile());
    }

    public void dropCopies() {
        LegacyDir.keepAside(place.copiesFile());
        HostFiles.remove(place.copiesFile());
    }

    public void saveProperties(TreePath path, PropertyChanges changes) {
        spool.saveProperties(path, changes);
    }

    public void saveConflictFiles(TreePath path, List<Bytes> names) {
        spool.saveConflictFiles(path, names);
    }

    public void saveBlocks(TreePath path, Blocks blocks) {
        spool.saveBlocks(path, blocks);
    }

    /** Stores the URLs, and uses them from now on. */
    public void saveUrls(UrlList list) {
        place.conf().saveUrls(new SoftrootUrls(place).asBooted(list));
        open.useUrls(list);
    }

    public void savePatterns(List<GroupPattern> patterns) {
        place.conf().savePatterns(patterns);
    }

    public void allowPipe(Bytes command) {
        place.conf().allowPipe(command);
    }

    /** Deletes the local versions that one command saved, for good. */
    public void expireSaved(String id) {
        HostFiles.removeTree(spool.file("saved/" + id));
    }

    public void set(ReminderFile reminder) {
        HostFiles.replace(reminder.file(place), 0600, new byte[0]);
    }

    public void clear(ReminderFile reminder) {
        HostFiles.remove(reminder.file(place));
    }

    @Override
    public void close() {
        try (lock) {
            owners.finishIfReplacing();
            new WatcherLink(place).wrote(ownWrites);
        }
    }

    /** Notes paths that this command wrote, which a watcher must leave for the user to commit. */
    void noteWritten(Collection<TreePath> paths) {
        paths.stream().limit(ObservedEdits.LIMIT - (long) ownWrites.size()).forEach(ownWrites::add);
    }
}
