package fsvs.internal.guard.secrets;

import fsvs.config.Group;
import fsvs.config.GroupPattern;
import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.disk.Disk;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.settings.SoftrootUrls;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.scan.Groups;
import fsvs.scan.Privacy;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Cached;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The secrets policy that is in force for a copy, and the entries that it knows to be secrets. What changes here only
 * tightens, and only in memory; {@link KnownSecretsEditor} loosens and stores.
 *
 * <p>The policy is the tightest of three: the option {@code secrets}, what the spool remembers, and what the destination
 * declares. So losing or rolling back any two of them loosens nothing. Only {@link KnownSecretsEditor#choose} does.
 */
public final class KnownSecrets {
    /** The group whose pipes encrypt. */
    static final String GROUP = "secret";

    private final CopyUrls urls;
    private final CopyLocation place;
    private final KnownSecretsFiles files;
    private final NavigableSet<TreePath> known = new TreeSet<>();
    private final Cached<NamedSecrets> named;
    private final Cached<Groups> groups = new Cached<>(this::readGroups);
    private final Cached<SortedSet<TreePath>> purged = new Cached<>(this::readPurged);
    private final Map<TreePath, TreePath> formerNames = new HashMap<>();
    private final NavigableSet<TreePath> newlyExposed = new TreeSet<>();
    private SecretsPolicy policy;
    private boolean unpublished;
    private String recipients = "";
    private SecretsDeclaration declared = SecretsDeclaration.NONE;

    public KnownSecrets(CopyUrls urls) {
        this.urls = urls;
        this.place = urls.place();
        this.named = new Cached<>(() -> new NamedSecrets(urls.place().conf()));
        this.policy = configured(urls);
        this.files = new KnownSecretsFiles(place.spool());
        KnownSecretsFiles.State state = files.stored();
        if (state != null) {
            boolean moved = !state.destination().equals(destination(urls));
            SecretsPolicy remembered = SecretsPolicy.stored(state.policy());
            // "Plain" was said of the readers of one repository.
            boolean outdated = moved && remembered.mode() == SecretsPolicy.Mode.PLAIN && !urls.isPrivate();
            boolean lostItsGroup = !policy.isUsable() && remembered.mode() == SecretsPolicy.Mode.ENCRYPT;
            SecretsPolicy tightened = policy.tightenedBy(outdated ? SecretsPolicy.SKIP : remembered);
            policy = lostItsGroup ? remembered : tightened;
            unpublished = state.unpublished() && !moved;
            recipients = state.recipients();
            known.addAll(state.known());
            declared = new SecretsDeclaration(SecretsPolicy.NONE, new TreeSet<>(moved ? List.of() : state.leftOut()));
        }
    }

    /** The policy by the conf area alone. */
    public static SecretsPolicy configured(CopyUrls urls) {
        CopyLocation place = urls.place();
        if (place.options().sourceOf(Option.SECRETS) == null) {
            if (urls.isPrivate()) {
                return SecretsPolicy.PRIVATE;
            }
            boolean wasPrivate = HostFiles.exists(place.locations().repositoryOf(place.root()));
            return wasPrivate && !urls.all().isEmpty() ? SecretsPolicy.SKIP : SecretsPolicy.NONE;
        }
        SecretsPolicy setting = SecretsPolicy.stored(place.options().text(Option.SECRETS));
        if (setting.mode() != SecretsPolicy.Mode.ENCRYPT) {
            return setting;
        }
        Group group = place.conf().group(GROUP);
        return SecretsPolicy.encryptingBy(group == null ? Map.of() : group.properties());
    }

    /**
     * The policy of an import, which has no spool.
     *
     * @param choice as for {@code setup --secrets}; null for the option, or else what {@code setup} would do
     */
    public static SecretsPolicy forImport(CopyUrls urls, @Nullable String choice, SecretsDeclaration declared) {
        if (choice != null) {
            return SecretsPolicy.tried(choice);
        }
        SecretsPolicy own = configured(urls).usable();
        return own.mode() == SecretsPolicy.Mode.NONE && declared.policy().mode() != SecretsPolicy.Mode.PLAIN
                ? SecretsPolicy.SKIP
                : own.tightenedBy(declared.policy());
    }

    private static String destination(CopyUrls urls) {
        UrlSpec url = urls.target();
        return url == null ? "" : new SoftrootUrls(urls.place()).asItWillBe(url).shown();
    }

    public SecretsPolicy policy() {
        return policy;
    }

    /** What the destination declared when it was last asked. Its policy is known only after {@link #learn}. */
    public SecretsDeclaration declared() {
        return declared;
    }

    public boolean hasUnpublishedChoice() {
        return unpublished;
    }

    /** The copy's patterns, with what the policy does to new private entries. */
    public Groups groups() {
        return groups.get();
    }

    /** The paths that were purged, whether or not they have been added again. */
    public SortedSet<TreePath> everPurged() {
        return purged.get();
    }

    /** @param added whether an entry is versioned, or marked to be added */
    public PurgedPaths purged(Predicate<TreePath> added) {
        return new PurgedPaths(everPurged(), named().readmitted(), added);
    }

    private SortedSet<TreePath> readPurged() {
        SortedSet<TreePath> paths = new TreeSet<>(StoredPurges.pathsOf(urls));
        paths.addAll(named().purged());
        return paths;
    }

    void forgetPurged() {
        purged.forget();
        groups.forget();
    }

    private Groups readGroups() {
        List<GroupPattern> patterns = new ArrayList<>();
        // The gate keeps purged entries out. These patterns only keep them from being listed as new.
        for (TreePath path : everPurged()) {
            String below = named().readmitted().contains(path) ? "" : "/";
            patterns.add(GroupPattern.parse(GroupPattern.quote(path.dotted()) + below, place.root()));
        }
        patterns.addAll(place.conf().patterns());
        place.warnOfForeign(patterns);
        Privacy privacy = switch (policy.usable().mode()) {
            case NONE, PRIVATE, PLAIN -> null;
            case ENCRYPT -> new Privacy(new Group(GROUP, false, policy.properties()));
            case SKIP -> new Privacy(null);
        };
        return new Groups(patterns, place.conf()::group, privacy, this::isKnown);
    }

    public boolean isKnown(TreePath path) {
        return SecretsGate.isKnown(known, path) || SecretsGate.isKnown(named().kept(), path);
    }

    /** The pipes that were set on an entry, if a commit-pipe is among them. */
    public Map<Attribute, Bytes> pipesOf(TreePath path) {
        return named().pipesOf(path);
    }

    /** The secrets that this host has left out, and has said so. */
    public NavigableSet<TreePath> listed() {
        return files.listed();
    }

    public SecretsGate gate(Disk disk, PurgedPaths list) {
        known.addAll(named().kept());
        List<TreePath> settings = new ArrayList<>();
        for (String folder : List.of(place.locations().conf(), place.options().text(Option.CONFIG_DIR))) {
            Optional.ofNullable(inTree(folder)).ifPresent(settings::add);
        }
        return new SecretsGate(
                policy.usable(),
                disk,
                known,
                named().released(),
                named().releasedKeys(),
                settings,
                inTree(place.options().text(Option.AGE_IDENTITY)),
                list);
    }

    private @Nullable TreePath inTree(String path) {
        return path.isEmpty() ? null : HostPaths.within(place.root(), HostPaths.real(path));
    }

    /** Takes in what the destination declares. */
    public void learn(SecretsDeclaration declaration) {
        declared = declaration;
        if (!unpublished) {
            tighten(declaration.policy());
        }
        if (policy.guards()) {
            declaration.leftOut().forEach(this::remember);
        }
    }

    /** Tightens the policy without telling other hosts. */
    public void tighten(SecretsPolicy other) {
        use(policy.tightenedBy(other));
    }

    private void use(SecretsPolicy next) {
        if (!next.equals(policy)) {
            policy = next;
            groups.forget();
        }
    }

    /** What the destination should declare. Another host's choice is replaced only by a choice. */
    public SecretsDeclaration toDeclare(SortedSet<TreePath> leftOut) {
        SecretsPolicy.Mode theirs = declared.policy().mode();
        boolean ours = unpublished || theirs == SecretsPolicy.Mode.NONE || theirs == SecretsPolicy.Mode.PRIVATE;
        return new SecretsDeclaration(ours ? policy : declared.policy(), leftOut);
    }

    /** Makes an entry a secret from now on, whatever its mode becomes. */
    public void remember(TreePath path) {
        if (!path.isRoot() && !isKnown(path) && !named().released().contains(path)) {
            known.add(path);
        }
    }

    /** A copy of a known secret, or of a directory with some, is none the less secret for its new name. */
    public void follow(TreePath source, TreePath destination) {
        if (isKnown(source)) {
            remember(destination);
        }
        Stream.concat(known.stream(), named().kept().stream())
                .filter(source::contains)
                .toList()
                .forEach(path -> remember(destination.resolve(source.relativize(path))));
    }

    /** Takes in a rename that the watcher has seen; true if that makes a new secret. */
    public boolean renamed(TreePath source, TreePath destination) {
        // An editor saves by renaming its closed working file over the real one, which makes no secret of that.
        if (EditorBackups.originalsOf(source).contains(destination)) {
            return false;
        }
        formerNames.put(destination, formerNameOf(source).orElse(source));
        int before = known.size();
        if (policy.guards()) {
            follow(source, destination);
            EditorBackups.originalsOf(source).stream()
                    .filter(known::contains)
                    .forEach(original -> remember(destination));
        }
        return known.size() > before;
    }

    /** The name that an entry had before the renames that were taken in. */
    public Optional<TreePath> formerNameOf(TreePath path) {
        for (TreePath above = path; !formerNames.isEmpty() && !above.isRoot(); above = above.parent()) {
            TreePath former = formerNames.get(above);
            if (former != null) {
                return Optional.of(former.resolve(above.relativize(path)));
            }
        }
        return Optional.empty();
    }

    /** The files whose text an entry may have, since it is a backup of them or was renamed from them. */
    public List<TreePath> sourcesOf(TreePath path) {
        List<TreePath> sources = new ArrayList<>(EditorBackups.originalsOf(path));
        formerNameOf(path).ifPresent(former -> {
            sources.add(former);
            sources.addAll(EditorBackups.originalsOf(former));
        });
        return sources;
    }

    /** The entries that this command has found to have become secrets after they were sent. The caller may add to it. */
    public NavigableSet<TreePath> newlyExposed() {
        return newlyExposed;
    }

    /** What to tell of secrets whose text was sent, before their paths. */
    public String exposureWarning() {
        return "The repository already has earlier versions of these secrets in plain text. Change each password or key in them; "
                + (urls.isPrivate()
                        ? "\"fsvs purge\" removes the old text:"
                        : "only its administrator can remove the old text:");
    }

    /** Whether the file of recipients has changed since they were chosen. */
    public boolean hasNewRecipients() {
        return !recipients.equals(recipientsNow());
    }

    private String recipientsNow() {
        byte[] keys = policy.recipient().startsWith("/") ? HostFiles.read(policy.recipient()) : null;
        return keys == null ? "" : Md5.of(keys).toString();
    }

    /** What to say if the policy names a file of recipients that is not there. */
    public Optional<String> missingRecipients() {
        String file = policy.recipient();
        if (!file.startsWith("/") || HostFiles.exists(place.locations().softroot() + file) || HostFiles.exists(file)) {
            return Optional.empty();
        }
        return Optional.of("The file of recipients, " + file + ", is missing, so no secret can be committed.\n"
                + "Put it back, or choose again with \"fsvs setup --secrets\".");
    }

    NamedSecrets named() {
        return named.get();
    }

    KnownSecretsFiles files() {
        return files;
    }

    SortedSet<TreePath> known() {
        return known;
    }

    void chosen(SecretsPolicy choice) {
        use(choice);
        unpublished = true;
    }

    void published(SecretsDeclaration declaration) {
        declared = declaration;
        unpublished = false;
    }

    void noteRecipients() {
        recipients = recipientsNow();
    }

    KnownSecretsFiles.State state() {
        return new KnownSecretsFiles.State(
                policy.text(),
                destination(urls),
                unpublished,
                recipients,
                List.copyOf(known),
                List.copyOf(declared.leftOut()));
    }
}
