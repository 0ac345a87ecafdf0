package fsvs.internal.guard.secrets;

import fsvs.config.Option;
import fsvs.config.Options;
import fsvs.config.Templates;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.Step;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.scan.Privacy;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Entry;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The changes to a {@link KnownSecrets} that are stored, or that loosen it. Only the holder of the copy's lock makes one. */
public final class KnownSecretsEditor {
    private final KnownSecrets secrecy;
    private final CopyLocation place;

    public KnownSecretsEditor(KnownSecrets secrecy, CopyLocation place) {
        this.secrecy = secrecy;
        this.place = place;
    }

    /** Writes a policy into the conf area, where it takes effect for a copy that is opened afterwards. */
    public static void configure(CopyLocation place, SecretsPolicy policy) {
        if (policy.mode() == SecretsPolicy.Mode.ENCRYPT) {
            String group = "groups/" + KnownSecrets.GROUP;
            Map<String, String> values =
                    Map.of("RECIPIENT", SecretsPolicy.ageFlag(policy.recipient()), "DECRYPT", SecretsPolicy.DECRYPT);
            place.conf().write(group, OsText.encode(Templates.text(group, values)));
        }
        String setting = policy.mode().name().toLowerCase(Locale.ROOT);
        if (place.options().sourceOf(Option.SECRETS) != Options.Source.COPY_FILE
                || !place.options().text(Option.SECRETS).equals(setting)) {
            place.conf().append("config", "secrets=" + setting);
        }
    }

    public void save() {
        secrecy.files().save(secrecy.state());
    }

    /** Puts a person's choice in force. */
    public void choose(SecretsPolicy choice) {
        if (!choice.guards()) {
            secrecy.known().clear();
            secrecy.named().kept().clear();
            secrecy.named().save();
        }
        secrecy.chosen(choice);
    }

    /** Notes that the secrets are, or with the next commit will be, encrypted for the present recipients. */
    public void noteRecipients() {
        secrecy.noteRecipients();
        save();
    }

    /** Notes that the destination now declares this. */
    public void published(SecretsDeclaration declaration) {
        // Else this host would strike a path off again that another host has put back on the list.
        List<TreePath> struckOff = secrecy.declared().leftOut().stream()
                .filter(path -> !declaration.leftOut().contains(path))
                .toList();
        NavigableSet<TreePath> listed = secrecy.listed();
        if (listed.removeIf(path -> struckOff.stream().anyMatch(top -> top.contains(path)))) {
            saveListed(listed);
        }
        secrecy.published(declaration);
    }

    /** Stores which secrets this host has said that it leaves out. */
    public void saveListed(Set<TreePath> listed) {
        secrecy.files().saveListed(listed);
    }

    /** For a tree that has just been checked out, and has left nothing out yet. */
    public void forgetListed() {
        secrecy.files().forgetListed();
    }

    /** Remembers the secrets whose mode some steps would open, before they do. */
    public void expect(Collection<Step> steps) {
        if (!secrecy.policy().guards()) {
            return;
        }
        for (Step step : steps) {
            if (opens(step) && step instanceof Step.Adjust) {
                keep(step.path());
            } else if (opens(step)) {
                secrecy.remember(step.path());
            }
        }
        save();
    }

    private static boolean opens(Step step) {
        Found found = step.expected();
        Entry wanted = step.wanted();
        return found != null
                && wanted != null
                && Privacy.isClosed(found.kind(), found.stat().mode())
                && !Privacy.isClosed(wanted.kind(), wanted.metadata().mode());
    }

    /** The text stays while its mode stops showing that it is a secret. That must outlast the spool. */
    private void keep(TreePath path) {
        NamedSecrets named = secrecy.named();
        if (!path.isRoot() && !named.released().contains(path) && named.kept().add(path)) {
            named.save();
        }
    }

    /** Keeps purged entries ignored where the repository's own list does not reach. */
    public void keepPurged(Collection<TreePath> paths) {
        if (secrecy.named().purged().addAll(paths)) {
            secrecy.named().save();
            secrecy.forgetPurged();
        }
    }

    /** Keeps a copy of the repository's record of purges in the spool. */
    public void notePurge(PurgeRecord record) {
        if (record.count() > 0) {
            HostFiles.replace(place.spool().file(StoredPurges.NOTE), 0600, record.note());
            secrecy.forgetPurged();
        }
    }

    /** Lets all that lies in a purged directory be sent again. */
    public void readmit(TreePath directory) {
        if (secrecy.everPurged().contains(directory)
                && secrecy.named().readmitted().add(directory)) {
            secrecy.named().save();
            secrecy.forgetPurged();
        }
    }

    /** Ends the readmission of the directories at or below a path. */
    public void revokeReadmission(TreePath top) {
        if (secrecy.named().readmitted().removeIf(top::contains)) {
            secrecy.named().save();
            secrecy.forgetPurged();
        }
    }

    /** Notes a pipe that was set on an entry; null takes it away. */
    public void setPipe(TreePath path, Attribute pipe, @Nullable Bytes command) {
        secrecy.named().setPipe(path, pipe, command);
        secrecy.named().save();
    }

    /** Lets an entry be sent as it is; with a private key, only if it holds one now. */
    public void release(TreePath path) {
        NamedSecrets named = secrecy.named();
        try (Disk disk = place.openDisk()) {
            Found found = disk.find(path);
            if (found != null
                    && SecretsGate.of(secrecy.policy(), disk, Set.of()).holdsKey(found)) {
                named.releasedKeys().add(path);
            }
        }
        secrecy.known().remove(path);
        named.kept().remove(path);
        named.released().add(path);
        named.save();
    }

    /** Ends a release, and the memory of a secret that is gone. */
    public void unversion(TreePath path, Disk disk) {
        NamedSecrets named = secrecy.named();
        if (named.released().removeIf(path::contains)) {
            named.releasedKeys().removeIf(path::contains);
            named.save();
        }
        if (disk.stat(path) == null && secrecy.declared().leftOut().contains(path)) {
            NavigableSet<TreePath> listed = secrecy.listed();
            listed.add(path);
            saveListed(listed);
        }
    }

    /** An earlier release kept only the list. What is on it and has a record all the same, a person has added. */
    public void adoptList(Predicate<TreePath> hasRecord) {
        if (secrecy.files().stored() != null || !secrecy.policy().guards()) {
            return;
        }
        for (TreePath path : secrecy.listed()) {
            if (hasRecord.test(path)) {
                release(path);
            } else {
                secrecy.remember(path);
            }
        }
    }
}
