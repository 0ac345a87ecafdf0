package fsvs.workingcopy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import fsvs.config.Options;
import fsvs.testing.Sandbox;
import fsvs.tree.Monitor;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One host of {@link DisasterModel}: a softroot whose /etc is the working copy and holds the conf area, with a second disk
 * that can be mounted at /etc/m. It also holds what the model knows of its user.
 */
final class Machine {
    final String name;
    /** The texts that its user has overwritten, deleted or chosen to override. */
    final Set<String> givenUp = new HashSet<>();
    /** The texts that its user has brought back on purpose. */
    final Set<String> wanted = new HashSet<>();

    private final Sandbox box;
    private boolean mounted;

    Machine(Sandbox box, String name) {
        this.box = box;
        this.name = name;
    }

    Path etc() {
        return box.path(name + "/etc");
    }

    <T> T with(Function<WorkingCopy, T> action, String... options) {
        List<String> all = new ArrayList<>(List.of(options));
        all.addAll(List.of(
                "softroot=" + box.path(name), "age_identity=" + box.path("key"), "mkdir_base=yes", "empty_commit=no"));
        Context context = Context.of(Options.of(Map.of(), all), inForce -> Monitor.SILENT, null);
        try (WorkingCopy copy = new WorkingCopy(context, etc().toString())) {
            return action.apply(copy);
        }
    }

    boolean isMounted() {
        return mounted;
    }

    void mount(boolean wantedState) {
        if (wantedState != mounted && Files.isDirectory(etc().resolve("m"))) {
            box.sh("cd " + name + "; " + (wantedState ? "mount --bind disk etc/m" : "umount etc/m"));
            mounted = wantedState;
        }
    }

    /** Becomes a copy of another, disks and user alike. */
    void becomeCopyOf(Machine other) {
        boolean otherWas = other.mounted;
        mount(false);
        other.mount(false);
        box.sh("rm -rf " + name + "; cp -a " + other.name + " " + name);
        other.mount(otherWas);
        mount(otherWas);
        givenUp.clear();
        givenUp.addAll(other.givenUp);
        wanted.clear();
        wanted.addAll(other.wanted);
    }

    /** The texts that show in the tree, the conf area's left out. */
    Map<String, String> texts() {
        Map<String, String> texts = textsIn(etc());
        texts.keySet().removeIf(path -> path.startsWith("fsvs/"));
        return texts;
    }

    Collection<String> saved() {
        return textsIn(Path.of(this.<String>with(copy -> copy.spool().file("saved"))))
                .values();
    }

    static Map<String, String> textsIn(Path folder) {
        Map<String, String> texts = new TreeMap<>();
        try (Stream<Path> all = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                texts.put(folder.relativize(file).toString(), Files.readString(file, ISO_8859_1));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return texts;
    }
}
