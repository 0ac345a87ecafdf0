package fsvs.workingcopy;

import fsvs.config.Group;
import fsvs.config.Option;
import fsvs.config.UrlSpec;
import fsvs.disk.Found;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.scan.Privacy;
import fsvs.secrets.Declaration;
import fsvs.secrets.Gate;
import fsvs.secrets.Policy;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.spool.SealedFile;
import fsvs.tree.Failure;
import fsvs.tree.Md5;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The secrets policy that is in force for a copy, and the entries that it knows to be secrets.
 *
 * <p>The policy is the tightest of three: the option {@code secrets}, what the spool remembers, and what the destination
 * declares. So losing or rolling back any two of them loosens nothing. Only {@link #choose} does.
 */
final class Secrecy {
    private static final SealedFile STATE =
            new SealedFile("secrets", 1, "Remove it, and choose again with \"fsvs setup --secrets\".");
    private static final SealedFile LISTED = new SealedFile("withheld", 1, "Remove it.");

    private final WorkingCopy copy;
    private final SortedSet<TreePath> known = new TreeSet<>();
    private Policy policy;
    private boolean unpublished;
    private String recipients = "";
    private Declaration declared = Declaration.NONE;
    private @Nullable State stored;
    private @Nullable NamedSecrets named;

    /**
     * @param destination the URL that the policy was in force for
     * @param unpublished whether it is a choice that the repository has yet to hear of
     * @param recipients the MD5 of their file when they were chosen; else empty
     * @param leftOut as the repository last declared them
     */
    private record State(
            String policy,
            String destination,
            boolean unpublished,
            String recipients,
            List<TreePath> known,
            List<TreePath> leftOut) {}

    Secrecy(WorkingCopy copy) {
        this.copy = copy;
        this.policy = configured(copy);
        State state = STATE.read(
                copy.spool().file("secrets"),
                in -> new State(
                        in.text(), in.text(), in.flag(), in.text(), in.list(Decoder::path), in.list(Decoder::path)));
        this.stored = state;
        if (state != null) {
            boolean moved = !state.destination().equals(destination());
            Policy remembered = Policy.stored(state.policy());
            // "Plain" was said of the readers of one repository.
            boolean outdated = moved && remembered.mode() == Policy.Mode.PLAIN && !isPrivate(copy);
            boolean lostItsGroup = !policy.isUsable() && remembered.mode() == Policy.Mode.ENCRYPT;
            policy = lostItsGroup ? remembered : policy.tightenedBy(outdated ? Policy.SKIP : remembered);
            unpublished = state.unpublished() && !moved;
            recipients = state.recipients();
            known.addAll(state.known());
            declared = new Declaration(Policy.NONE, new TreeSet<>(moved ? List.of() : state.leftOut()));
        }
    }

    /** The policy by the conf area alone. */
    static Policy configured(WorkingCopy copy) {
        if (copy.options().sourceOf(Option.SECRETS) == null) {
            if (isPrivate(copy)) {
                return Policy.PRIVATE;
            }
            boolean wasPrivate = HostFiles.exists(copy.context().locations().repositoryOf(copy.root()));
            return wasPrivate && !copy.urls().all().isEmpty() ? Policy.SKIP : Policy.NONE;
        }
        String setting = copy.options().text(Option.SECRETS);
        if (!setting.equals("encrypt")) {
            return Policy.chosen(setting);
        }
        Group group = copy.conf().group(Secrets.GROUP);
        return Policy.encryptingBy(group == null ? Map.of() : group.properties());
    }

    /** Where commits go, or would if one URL were chosen; null if there is none. */
    static @Nullable UrlSpec target(WorkingCopy copy) {
        String name = copy.options().text(Option.COMMIT_TO);
        UrlSpec writable = null;
        for (UrlSpec url : copy.urls().all()) {
            if (!name.isEmpty() && url.name().equals(name)) {
                return url;
            }
            writable = writable == null && !url.readOnly() ? url : writable;
        }
        return writable;
    }

    private String destination() {
        UrlSpec url = target(copy);
        return url == null ? "" : new SoftrootUrls(copy).asItWillBe(url).shown();
    }

    /** Whether commits go to one of the repositories that {@code setup} creates. */
    static boolean isPrivate(WorkingCopy copy) {
        UrlSpec url = target(copy);
        String path = url == null ? null : url.localPath();
        TreePath inside = path == null
                ? null
                : HostPaths.within(copy.context().locations().repositories(), HostPaths.real(path));
        return inside != null
                && !inside.isRoot()
                && Md5.parse(inside.names().getFirst().toString()) != null;
    }

    Policy policy() {
        return policy;
    }

    /** What the destination declared when it was last asked. Its policy is known only after {@link #learn}. */
    Declaration declared() {
        return declared;
    }

    boolean hasUnpublishedChoice() {
        return unpublished;
    }

    NamedSecrets named() {
        named = named == null ? new NamedSecrets(copy.conf()) : named;
        return named;
    }

    /** Null if private entries are taken like any other. */
    @Nullable
    Privacy privacy() {
        return switch (policy.usable().mode()) {
            case NONE, PRIVATE, PLAIN -> null;
            case ENCRYPT -> new Privacy(new Group(Secrets.GROUP, false, policy.properties()));
            case SKIP -> new Privacy(null);
        };
    }

    boolean isKnown(TreePath path) {
        return Gate.isKnown(known, path) || Gate.isKnown(named().kept(), path);
    }

    Gate gate() {
        known.addAll(named().kept());
        List<TreePath> settings = new ArrayList<>();
        for (String folder :
                List.of(copy.context().locations().conf(), copy.options().text(Option.CONFIG_DIR))) {
            Optional.ofNullable(inTree(folder)).ifPresent(settings::add);
        }
        return new Gate(
                policy.usable(),
                copy.disk(),
                known,
                named().released(),
                named().releasedKeys(),
                settings,
                inTree(copy.options().text(Option.AGE_IDENTITY)));
    }

    private @Nullable TreePath inTree(String path) {
        return path.isEmpty() ? null : HostPaths.within(copy.root(), HostPaths.real(path));
    }

    /** Takes in what the destination declares. */
    void learn(Declaration declaration) {
        declared = declaration;
        if (!unpublished) {
            use(policy.tightenedBy(declaration.policy()));
        }
        if (policy.guards()) {
            declaration.leftOut().forEach(this::remember);
        }
    }

    private void use(Policy next) {
        if (!next.equals(policy)) {
            policy = next;
            copy.forgetGroups();
        }
    }

    /** What the destination should declare. Another host's choice is replaced only by a choice. */
    Declaration toDeclare(SortedSet<TreePath> leftOut) {
        Policy.Mode theirs = declared.policy().mode();
        boolean ours = unpublished || theirs == Policy.Mode.NONE || theirs == Policy.Mode.PRIVATE;
        return new Declaration(ours ? policy : declared.policy(), leftOut);
    }

    /** Notes that the destination now declares this. */
    void published(Declaration declaration) {
        // Else this host would strike a path off again that another host has put back on the list.
        List<TreePath> struckOff = declared.leftOut().stream()
                .filter(path -> !declaration.leftOut().contains(path))
                .toList();
        NavigableSet<TreePath> listed = listed();
        if (listed.removeIf(path -> struckOff.stream().anyMatch(top -> top.contains(path)))) {
            saveListed(listed);
        }
        declared = declaration;
        unpublished = false;
    }

    /** Puts a person's choice in force. */
    void choose(Policy choice) {

        if (!choice.guards()) {
            known.clear();
            named().kept().clear();
            named().save();
        }
        use(choice);
        unpublished = true;
    }

    /** Tightens the policy without telling other hosts. */
    void tighten(Policy other) {
        use(policy.tightenedBy(other));
    }

    /** Makes an entry a secret from now on, whatever its mode becomes. */
    void remember(TreePath path) {
        if (!path.isRoot() && !isKnown(path) && !named().released().contains(path)) {
            known.add(path);
        }
    }

    /** As {@link #remember}, for an entry whose mode is about to stop showing it. That must outlast the spool. */
    void keep(TreePath path) {
        if (!path.isRoot()
                && !named().released().contains(path)
                && named().kept().add(path)) {
            named().save();
        }
    }

    /** A copy of a known secret, or of a directory with some, is none the less secret for its new name. */
    void follow(TreePath source, TreePath destination) {
        if (isKnown(source)) {
            remember(destination);
        }
        Stream.concat(known.stream(), named().kept().stream())
                .filter(source::contains)
                .toList()
                .forEach(path -> remember(destination.resolve(source.relativize(path))));
    }

    /** Whether the file of recipients has changed since they were chosen. */
    boolean hasNewRecipients() {
        return !recipients.equals(recipientsNow());
    }

    void noteRecipients() {
        recipients = recipientsNow();
    }

    private String recipientsNow() {
        byte[] keys = policy.recipient().startsWith("/") ? HostFiles.read(policy.recipient()) : null;
        return keys == null ? "" : Md5.of(keys).toString();
    }

    /** Lets an entry be sent as it is; with a private key, only if it holds one now. */
    void release(TreePath path) {
        Found found = copy.disk().find(path);
        if (found != null && Gate.of(policy, copy.disk(), Set.of()).holdsKey(found)) {
            named().releasedKeys().add(path);
        }
        known.remove(path);
        named().kept().remove(path);
        named().released().add(path);
        named().save();
    }

    /** Ends a release, and the memory of a secret that is gone. */
    void unversion(TreePath path) {
        if (named().released().removeIf(path::contains)) {
            named().releasedKeys().removeIf(path::contains);
            named().save();
        }
        if (copy.disk().stat(path) == null && declared.leftOut().contains(path)) {
            NavigableSet<TreePath> listed = listed();
            listed.add(path);
            saveListed(listed);
        }
    }

    /** The secrets that this host has left out, and has said so. */
    NavigableSet<TreePath> listed() {
        try {
            List<TreePath> paths = LISTED.read(copy.spool().file("withheld"), in -> in.list(Decoder::path));
            return new TreeSet<>(paths == null ? List.of() : paths);
        } catch (Failure damagedSoListAgain) {
            return new TreeSet<>();
        }
    }

    void saveListed(Set<TreePath> listed) {
        LISTED.write(copy.spool().file("withheld"), new Encoder().list(listed, Encoder::path));
    }

    /** An earlier release kept only the list. What is on it and versioned all the same, a person has added. */
    void adoptList() {
        if (stored != null || !policy.guards()) {
            return;
        }
        for (TreePath path : listed()) {
            if (copy.record(path).isKnown()) {
                release(path);
            } else {
                remember(path);
            }
        }
    }

    /** The caller holds the lock. */
    void save() {
        State state = new State(
                policy.text(),
                destination(),
                unpublished,
                recipients,
                List.copyOf(known),
                List.copyOf(declared.leftOut()));
        if (!state.equals(stored) && (stored != null || policy.mode() != Policy.Mode.NONE)) {
            STATE.write(
                    copy.spool().file("secrets"),
                    new Encoder()
                            .text(state.policy())
                            .text(state.destination())
                            .flag(state.unpublished())
                            .text(state.recipients())
                            .list(state.known(), Encoder::path)
                            .list(state.leftOut(), Encoder::path));
            stored = state;
        }
    }
}
