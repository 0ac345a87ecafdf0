package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Revision;
import fsvs.config.TextFile;
import fsvs.config.UrlList;
import fsvs.posix.HostPaths;
import fsvs.scan.Delta;
import fsvs.scan.Scope;
import fsvs.testing.Sandbox;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Two machines edit, commit, update, revert and restore at random, while repositories are rolled back or moved, spools are
 * lost, machines are cloned or rolled back, a mount comes and goes, and secrets are planted. Every text is unique. The rules:
 *
 * <ol>
 *   <li>A text that was on a disk when a command began is afterwards there, in the repository or saved, unless the
 *       command asked to discard it.
 *   <li>An automatic commit replaces or deletes only texts that its user gave up, and brings an old one back only if its
 *       user did.
 *   <li>No secret is in a dump of any repository.
 * </ol>
 *
 * {@link PrivateHistoryModel} has the steps that need a private repository.
 */
final class DisasterModel {
    private static final int STEPS_PER_SEED = 200;
    private static final List<String> PATHS = List.of("p", "q", "lossy", "d/p", "d/q", "d/e/p", "m/p", "m/q");

    private final Sandbox box;
    private final Random random;
    private final Map<String, Integer> tally;
    private final List<String> story = new ArrayList<>();
    private final List<Machine> machines;
    private final Map<Machine, Machine> snapshots = new HashMap<>();
    private String repository = "repo";
    private int texts;

    private DisasterModel(Sandbox box, int seed, Map<String, Integer> tally) {
        this.box = box;
        this.random = new Random(seed * 7919L);
        this.tally = tally;
        this.machines = List.of(new Machine(box, "a"), new Machine(box, "b"));
    }

    /** Takes the first seed and the number of steps. */
    public static void main(String[] arguments) {
        int steps = Integer.parseInt(arguments[1]);
        Map<String, Integer> tally = new TreeMap<>();
        for (int done = 0; done < steps; done += STEPS_PER_SEED) {
            int seed = Integer.parseInt(arguments[0]) + done / STEPS_PER_SEED;
            try (Sandbox box = new Sandbox()) {
                new DisasterModel(box, seed, tally).run(seed, Math.min(STEPS_PER_SEED, steps - done));
            }
        }
        System.out.println(steps + " steps broke no rule: " + tally);
    }

    private void run(int seed, int steps) {
        try {
            begin();
            for (int step = 0; step < steps; step++) {
                step(pick(machines));
            }
            requireNoSecret();
        } catch (RuntimeException | AssertionError e) {
            story.add(box.run("svn log -qv " + url()).out());
            throw new AssertionError("seed " + seed + " after:\n" + String.join("\n", story), e);
        } finally {
            machines.forEach(machine -> machine.mount(false));
            snapshots.values().forEach(machine -> machine.mount(false));
        }
    }

    private String url() {
        return "file://" + box.path(repository) + "/etc";
    }

    private void begin() {
        box.sh("""
                svnadmin create repo
                age-keygen -o key
                mkdir -p {a,b}/{etc/m,disk} a/etc/d
                echo first > a/etc/lossy""");
        Machine first = machines.getFirst();
        first.mount(true);
        first.with(copy -> Setup.prepare(copy, url(), null));
        first.with(copy -> {
            UserProperties.set(copy, List.of(TreePath.of("lossy")), "fsvs:commit-pipe", Bytes.of("head -n 1"), null);
            return Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "first"));
        });
        machines.getLast().with(copy -> Checkout.run(copy, UrlList.EMPTY.with(url()), null));
        box.sh("cp -a repo backup");
    }

    private <T> T pick(List<T> values) {
        return values.get(random.nextInt(values.size()));
    }

    private void count(String event) {
        tally.merge(event, 1, Integer::sum);
    }

    private void step(Machine machine) {
        int choice = random.nextInt(100);
        TreePath place =
                random.nextBoolean() ? TreePath.ROOT : TreePath.of(pick(PATHS)).parent();
        Scope scope = Scope.of(List.of(place), Scope.UNLIMITED);
        if (choice < 32) {
            edit(machine, pick(PATHS));
        } else if (choice < 38) {
            plantSecret(machine);
        } else if (choice < 56) {
            hook(machine);
        } else if (choice < 61) {
            command(
                    machine,
                    "commit",
                    copy -> Commit.run(
                                    copy,
                                    new Commit.Request(scope, lines -> "by hand", true, false, scan -> Map.of(), false))
                            .conflicts());
        } else if (choice < 76) {
            update(machine);
        } else if (choice < 79) {
            revert(machine, scope);
        } else if (choice < 85) {
            restore(machine, scope);
        } else if (choice < 88) {
            String policy = random.nextBoolean()
                    ? "skip"
                    : "encrypt=" + box.sh("age-keygen -y key").strip();
            command(machine, "setup --secrets " + policy, copy -> Setup.prepare(copy, null, policy));
        } else {
            disaster(machine);
        }
    }

    private void edit(Machine machine, String path) {
        boolean removing = random.nextInt(5) == 0;
        String text = "text-" + texts++ + ".\\n" + (path.equals("lossy") ? "stripped\\n" : "");
        byUser(
                machine,
                removing ? "rm -f " + path : "mkdir -p $(dirname " + path + "); printf '" + text + "' > " + path);
    }

    /** The user never opens a mode again. Our own commands may, and the secret must stay one. */
    private void plantSecret(Machine machine) {
        String secret = "SECRET" + texts++ + "x".repeat(40);
        String path = pick(List.of("p", "q", "d/p", "d/e/p", "m/p"));
        count("secret");
        byUser(
                machine,
                "mkdir -p d/e m; "
                        + switch (random.nextInt(4)) {
                            case 0 -> "touch " + path + "; chmod 600 " + path + "; echo " + secret + " > " + path;
                            case 1 -> "chmod 700 d/e; echo " + secret + " > d/e/" + pick(List.of("p", "s"));
                            case 2 -> "printf -- '-----BEGIN PRIVATE KEY-----\\n" + secret + "\\n' > " + path;
                            default -> "echo password=" + secret + " > fsvs/config";
                        });
    }

    private void byUser(Machine machine, String script) {
        story.add(machine.name + ": " + script);
        Map<String, String> before = machine.texts();
        box.sh("cd " + machine.etc() + "; " + script);
        noteIntent(machine, before);
    }

    private void noteIntent(Machine machine, Map<String, String> before) {
        Map<String, String> after = machine.texts();
        before.forEach((path, text) -> {
            if (!text.equals(after.get(path))) {
                machine.givenUp.add(firstLine(text));
            }
        });
        after.forEach((path, text) -> {
            if (!text.equals(before.get(path))) {
                machine.wanted.add(firstLine(text));
            }
        });
    }

    /** What the lossy pipe leaves of a text, and enough to tell any other. */
    private static String firstLine(String text) {
        return text.lines()
                .filter(line -> !line.startsWith("-----"))
                .findFirst()
                .orElse("");
    }

    private void command(Machine machine, String name, Function<WorkingCopy, Object> action) {
        command(machine, name, Set.of(), action);
    }

    /** Runs a command, which may refuse, and checks the first rule. */
    private void command(Machine machine, String name, Set<String> discarded, Function<WorkingCopy, Object> action) {
        story.add(machine.name + ": fsvs " + name);
        Map<String, String> before = machine.texts();
        String refusal = "";
        try {
            story.add("    " + machine.with(action));
        } catch (Failure e) {
            refusal = e.getMessage();
            story.add("    refused: " + refusal.lines().findFirst().orElse(""));
            count("refusal");
        }
        Collection<String> after = machine.texts().values();
        before.forEach((path, text) -> {
            if (!after.contains(text) && !discarded.contains(path)) {
                boolean saved = machine.saved().contains(text);
                assertThat(saved || isInHistory(machine, text, youngest(machine)))
                        .as("%s of %s is kept", text, path)
                        .isTrue();
                count(saved ? "saved text" : "text in the repository");
            }
        });
        if (refusal.contains("sync-repos") && !name.equals("sync-repos") && random.nextInt(4) > 0) {
            command(
                    machine,
                    "sync-repos",
                    copy -> SyncRepos.run(copy, null).revisions().values());
        }
    }

    private String repositoryOf(Machine machine) {
        return HostPaths.parent(
                machine.with(copy -> copy.urls().all().getFirst().localPath()));
    }

    private long youngest(Machine machine) {
        return youngest(repositoryOf(machine));
    }

    private long youngest(String folder) {
        return Long.parseLong(box.sh("svnlook youngest " + folder).strip());
    }

    /** By Subversion's own dump, with what is encrypted in it decrypted. */
    private boolean isInHistory(Machine machine, String text, long newest) {
        String dump = box.sh("svnadmin dump -q -r 0:" + newest + " " + repositoryOf(machine) + " | tee dump");
        return dump.contains(text)
                || (dump.contains("age-encryption.org") && box.sh("""
                                python3 - <<'END'
                                import re, subprocess
                                dump = open("dump", "rb").read()
                                for node in re.finditer(rb"Text-content-length: (\\d+)\\n.*?PROPS-END\\n", dump, re.S):
                                    text = dump[node.end():node.end() + int(node[1])]
                                    if text.startswith(b"age-"):
                                        subprocess.run(["age", "-d", "-i", "key"], input=text, check=True)
                                END""").contains(text));
    }

    private Map<String, String> textsAt(String folder, long revision) {
        box.sh(
                "rm -rf out; svn -q export -r " + revision + " file://" + folder
                        + " out; rm -rf out/etc/fsvs;"
                        + "for f in $(grep -rl ^age-encryption.org out || true); do age -d -i key $f > plain; mv plain $f; done");
        Map<String, String> texts = Machine.textsIn(box.path("out/etc"));
        texts.replaceAll((path, text) -> firstLine(text));
        return texts;
    }

    private void hook(Machine machine) {
        long before = youngest(machine);
        command(machine, "hook", copy -> {
            Commit.Result result = Unattended.commit(copy, "automatic", false);
            return result == null
                    ? "nothing"
                    : List.of(String.valueOf(result.committed()), result.vetoed(), result.conflicts());
        });
        if (youngest(machine) == before) {
            return;
        }
        count("automatic revision");
        Map<String, String> old = textsAt(repositoryOf(machine), before);
        Map<String, String> now = textsAt(repositoryOf(machine), before + 1);
        old.forEach((path, text) -> assertThat(text.equals(now.get(path)) || machine.givenUp.contains(text))
                .as("%s of %s was given up for %s by the user of %s", text, path, now.get(path), machine.name)
                .isTrue());
        now.forEach((path, text) -> assertThat(text.equals(old.get(path))
                        || machine.wanted.contains(text)
                        || !isInHistory(machine, text, before))
                .as("%s of %s was brought back by the user of %s", text, path, machine.name)
                .isTrue());
        // Once sent, a text must be asked for anew before it may replace a later one.
        machine.wanted.removeAll(now.values());
    }

    private void update(Machine machine) {
        List<Update.Choice> choices =
                random.nextInt(3) > 0 ? List.of() : List.of(new Update.Choice(TreePath.ROOT, random.nextBoolean()));

        command(machine, "update " + choices, copy -> {
            Update.Result result = Update.run(copy, new Update.Request(null, Map.of(), choices, false));
            Map<String, String> theirs =
                    result.keptLocal().isEmpty() ? Map.of() : textsAt(repositoryOf(machine), youngest(machine));
            Map<String, String> mine = machine.texts();
            for (TreePath path : result.keptLocal()) {
                machine.givenUp.add(theirs.getOrDefault(path.toString(), ""));
                machine.wanted.add(firstLine(mine.getOrDefault(path.toString(), "")));
            }
            return result.conflicts();
        });
    }

    private void revert(Machine machine, Scope scope) {
        Set<String> edited = new HashSet<>();
        command(machine, "revert -R " + scope.tops(), edited, copy -> {
            Status.of(copy, scope, false).lines().stream()
                    .filter(line -> line.has(Delta.CONTENT))
                    .forEach(line -> edited.add(line.path().toString()));
            return Revert.run(copy, scope).skipped();
        });
    }

    private void restore(Machine machine, Scope scope) {
        Revision revision =
                random.nextInt(3) == 0 ? null : new Revision.Numbered(1 + random.nextLong(youngest(machine) + 1));
        Restore.Extras extras = pick(List.of(Restore.Extras.NONE, Restore.Extras.ALL));
        Map<String, String> before = machine.texts();
        String urls = repositoryOf(machine);
        command(
                machine,
                "restore " + revision + " " + extras + " " + scope.tops(),
                copy -> Restore.run(copy, new Restore.Request(scope, revision, extras, false))
                        .skipped());
        assertThat(repositoryOf(machine)).as("the URL after a restore").isEqualTo(urls);
        noteIntent(machine, before);
    }

    private void disaster(Machine machine) {
        String kind = pick(List.of(
                "back up",
                "roll back the repository",
                "lose the spool",
                "snapshot",
                "roll back the machine",
                "clone",
                "mount",
                "mount",
                "mount",
                "move"));
        story.add(machine.name + ": " + kind + (machine.isMounted() ? " (was mounted)" : ""));
        count(kind);
        switch (kind) {
            case "back up" -> box.sh("rm -rf backup; cp -a " + repository + " backup");
            case "roll back the repository" -> rollBack();
            case "lose the spool" -> {
                box.sh("rm -rf " + machine.name + "/var");
                if (random.nextBoolean()) {
                    command(machine, "setup", copy -> Setup.prepare(copy, null, null));
                }
            }
            case "snapshot" ->
                snapshots
                        .computeIfAbsent(machine, key -> new Machine(box, key.name + ".snapshot"))
                        .becomeCopyOf(machine);
            case "roll back the machine" ->
                Optional.ofNullable(snapshots.get(machine)).ifPresent(machine::becomeCopyOf);
            case "clone" -> machine.becomeCopyOf(machines.get(1 - machines.indexOf(machine)));
            case "mount" -> machine.mount(!machine.isMounted());
            default -> move();
        }
    }

    /** Whichever machine has fetched a lost revision may send it again: that undoes nobody's commit. */
    private void rollBack() {
        requireNoSecret();
        String folder = box.path(repository).toString();
        Collection<String> kept = textsAt(folder, youngest("backup")).values();
        for (long lost = youngest(folder); lost > youngest("backup"); lost--) {
            Collection<String> later = textsAt(folder, lost).values();
            for (Machine machine : Stream.concat(machines.stream(), snapshots.values().stream())
                    .toList()) {
                kept.stream().filter(text -> !later.contains(text)).forEach(machine.givenUp::add);
                later.stream().filter(text -> !kept.contains(text)).forEach(machine.wanted::add);
            }
        }
        box.sh("rm -rf " + repository + "; cp -a backup " + repository);
    }

    /** To a copy of the repository, or to an empty one. */
    private void move() {
        String next = "repo" + texts++;
        box.sh(
                random.nextBoolean()
                        ? "svnadmin hotcopy -q " + repository + " " + next
                        : "svnadmin create " + next + "; svn -q mkdir -m m file://$BOX/" + next + "/etc");
        box.sh("rm -rf backup; cp -a " + next + " backup");
        repository = next;
        for (Machine machine : machines) {
            command(
                    machine,
                    "urls load " + next,
                    copy -> Urls.load(copy, List.of(new TextFile.Line("input", 1, url()))));
        }
    }

    private void requireNoSecret() {
        assertThat(box.sh("for r in repo*; do svnadmin dump -q $r | grep -ao 'SECRET[0-9]*' || true; done"))
                .as("secrets in a dump")
                .isEmpty();
    }
}
