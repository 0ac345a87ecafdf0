package fsvs.workingcopy;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The part of {@link DisasterModel} that needs a private repository. One machine edits, commits and rolls back at random,
 * purges paths, folds its history, imports git commits and snapshots, and is recovered from mirrors, while its clock is
 * wrong, its accounts are renumbered and mounts come and go. Every text is unique. The rules, checked after each step:
 *
 * <ol>
 *   <li>No text that was purged, that git ignores or that lies on a foreign disk is in any revision, unless it was added by name.
 *   <li>A fold changes no revision that is dated at or after its limit.
 *   <li>Each file, on disk and in every revision, belongs to its account by name.
 *   <li>No automatic commit deletes what a mount hides, and no rollback removes a hook.
 * </ol>
 *
 * It uses only the command line and the offered classes, so it runs against a release too.
 */
final class PrivateHistoryModel {
    private static final int STEPS_PER_SEED = 30;
    private static final List<String> PATHS = List.copyOf(LoneMachine.OWNERS.keySet());
    private static final String HOOK = "apt/apt.conf.d/05fsvs";
    private static final String GIT = "git -c user.name=admin -c user.email=admin@host.invalid -c gc.auto=0 ";

    private final Sandbox box;
    private final LoneMachine host;
    private final Random random;
    private final Map<String, Integer> tally;

    /** Every text that a path has ever had. */
    private final Map<String, Set<String>> textsOf = new HashMap<>();

    private final Set<String> forbidden = new HashSet<>();

    /** The files that a purge keeps unversioned. */
    private final Set<String> keptOut = new HashSet<>();

    private final List<String> mirrors = new ArrayList<>();
    private boolean purgedTheDirectory;
    private DumpedHistory history = DumpedHistory.parse("");
    private int serial;

    private PrivateHistoryModel(Sandbox box, Path output, int seed, Map<String, Integer> tally) {
        this.box = box;
        this.host = new LoneMachine(box, output);
        this.random = new Random(seed * 7919L);
        this.tally = tally;
    }

    /**
     * Takes the first seed, the number of seeds, the file to which its own standard output and error are appended, and the
     * file for its report. That has the story of each seed that broke a rule, and a summary as its last line.
     */
    public static void main(String[] arguments) throws IOException {
        int first = Integer.parseInt(arguments[0]);
        int seeds = Integer.parseInt(arguments[1]);
        Map<String, Integer> tally = new TreeMap<>();
        int broken = 0;
        try (PrintWriter report = new PrintWriter(Files.newBufferedWriter(Path.of(arguments[3])), true)) {
            for (int seed = first; seed < first + seeds; seed++) {
                try (Sandbox box = new Sandbox()) {
                    PrivateHistoryModel model = new PrivateHistoryModel(box, Path.of(arguments[2]), seed, tally);
                    try {
                        model.run();
                    } catch (RuntimeException | AssertionError e) {
                        broken++;
                        report.println(String.join("\n", model.host.story) + "\nSeed " + seed + " failed: " + e + "\n");
                    }
                }
            }
            report.println(broken + " of " + seeds + " seeds broke a rule: " + tally);
        }
    }

    private void run() {
        box.sh("mkdir -p host/etc disk usb");
        host.writeAccounts(random);
        PATHS.forEach(this::write);
        assertThat(host.fsvs("setup", "--no-hooks", host.at(""))).isTrue();
        writeHook();
        if (random.nextBoolean()) {
            mirror();
        }
        history = host.history();
        for (int step = 0; step < STEPS_PER_SEED; step++) {
            step();
            check();
        }
    }

    private void step() {
        switch (random.nextInt(26)) {
            case 0, 1, 2 -> write(pick(PATHS));
            case 3 -> host.sh("rm -f " + pick(PATHS));
            case 4, 5, 6 -> hook();
            case 7, 8 -> purge();
            case 9, 10 -> add();
            case 11, 12 -> fold();
            case 13 -> importGit();
            case 14 -> importSnapshot();
            case 15 -> mirror();
            case 16 -> recover();
            case 17 -> commitByAWrongClock();
            case 18, 19 -> renumber();
            case 20 -> renumberByMistake();
            case 21 -> mount();
            case 22 -> loseTheSpool();
            default -> rollBack();
        }
    }

    private void check() {
        assertThat(host.has(HOOK)).as("the hook is there").isTrue();
        if (!host.has("passwd") || !host.has("group")) {
            // A rollback to the empty first revision has taken them away.
            renumber();
        }
        host.requireOwnersByName();
        history = host.history();
        assertThat(forbidden.stream().filter(history.text()::contains))
                .as("texts that must stay out")
                .isEmpty();
        for (DumpedHistory.Snapshot revision : history.revisions()) {
            revision.tree().forEach((path, node) -> {
                String owner = LoneMachine.OWNERS.get(path.substring(path.indexOf('/') + 1));
                if (owner != null) {
                    assertThat(List.of(
                                    node.properties().get("svn:owner"),
                                    node.properties().get("svn:group")))
                            .as("the recorded owners of %s", path)
                            .allMatch(recorded -> recorded.endsWith(" " + owner));
                }
            });
        }
    }

    private <T> T pick(List<T> values) {
        return values.get(random.nextInt(values.size()));
    }

    /** Counts a step, apart if fsvs refused it. */
    private boolean count(String step, boolean done) {
        tally.merge(done ? step : step + " refused", 1, Integer::sum);
        return done;
    }

    private String newText() {
        return "text-" + serial++ + ".";
    }

    private String someDay() {
        return (2015 + random.nextInt(25)) + "-06-01T12:00:00";
    }

    private void write(String path) {
        String text = newText();
        textsOf.computeIfAbsent(path, key -> new HashSet<>()).add(text);
        if (keptOut.contains(path)) {
            forbidden.add(text);
        }
        host.sh("mkdir -p d m; echo " + text + " > " + path + "; " + host.giving(path));
    }

    private void writeHook() {
        host.sh("mkdir -p apt/apt.conf.d; echo hook > " + HOOK);
    }

    private void hook() {
        count("hook", host.fsvs("hook", "daily", host.at("")));
    }

    private boolean commit() {
        return host.fsvs("commit", "-m", "by hand " + serial++, host.at(""));
    }

    private void purge() {
        String top = random.nextInt(4) == 0 ? "d" : pick(PATHS);
        if (count("purge", host.fsvs("purge", "--yes", host.at(top)))) {
            purgedTheDirectory |= top.equals("d");
            PATHS.stream().filter(path -> DumpedHistory.isAtOrBelow(path, top)).forEach(path -> {
                keptOut.add(path);
                forbidden.addAll(textsOf.get(path));
            });
        }
    }

    /** Naming a directory names none of its purged files, unless it is the very path that was purged. */
    private void add() {
        String path = random.nextInt(4) == 0 && !purgedTheDirectory ? "d" : pick(PATHS);
        if (host.has(path) && count("add", host.fsvs("add", host.at(path))) && keptOut.remove(path)) {
            count("add of a purged file", true);
            forbidden.remove(host.read(path).strip());
        }
        hook();
    }

    private void fold() {
        Instant limit = random.nextBoolean()
                ? Instant.parse(someDay() + "Z")
                : pick(history.revisions())
                        .date()
                        .truncatedTo(ChronoUnit.SECONDS)
                        .plusSeconds(random.nextInt(2));
        host.fsvs("purge", "--yes", "--before", limit.toString(), host.at(""));
        DumpedHistory after = host.history();
        count(after.text().equals(history.text()) ? "fold of nothing" : "fold", true);
        for (int number = 1; number < history.revisions().size(); number++) {
            DumpedHistory.Snapshot was = history.revisions().get(number);
            if (!was.date().isBefore(limit)) {
                assertThat(contentOf(after.revisions().get(number)))
                        .as("revision %d of %s is not folded", number, was.date())
                        .isEqualTo(contentOf(was));
            }
        }
    }

    /** The message and the entries. The top directories also carry what a purge notes of itself. */
    private static List<Object> contentOf(DumpedHistory.Snapshot revision) {
        Map<String, DumpedHistory.DumpedNode> entries = new TreeMap<>(revision.tree());
        entries.keySet().removeIf(path -> !path.contains("/"));
        return List.of(revision.properties().getOrDefault("svn:log", ""), entries);
    }

    /** Commits the tree to git as etckeeper would, purged files included, beside files that git ignores in three ways. */
    private void importGit() {
        List<String> files = host.presentFiles();
        List<String> tokens = List.of(newText(), newText(), newText());
        forbidden.addAll(tokens);
        String metadata = files.stream()
                .map(path -> "maybe chown 'OWNER' './PATH'\nmaybe chgrp 'OWNER' './PATH'\n"
                        .replace("OWNER", LoneMachine.OWNERS.get(path))
                        .replace("PATH", path))
                .collect(Collectors.joining());
        host.sh("git init -q --template=; mkdir -p .git/info acme/empty; echo acme/ > .gitignore;"
                + " echo site.env > .git/info/exclude; echo '*.key' >> .gitignore");
        host.sh("echo %s > acme/dns; echo %s > site.env; echo %s > tls.key".formatted(tokens.toArray()));
        host.sh("cat > .etckeeper <<'END'\nmkdir -p './acme/empty'\n" + metadata + "END");
        host.sh("git add -A -- . ':!fsvs' ':!apt'; GIT_AUTHOR_DATE=" + someDay() + " " + GIT
                + "commit -q --allow-empty -m git");
        boolean imported = host.fsvs("setup", "--no-hooks", "--import-git", host.at(""));
        if (!count("import of git", imported)) {
            host.sh("rm -r acme site.env tls.key");
        }
    }

    /** A snapshot cannot follow other commits to a URL, so these go beside the tree. Their dates are out of order. */
    private void importSnapshot() {
        String snapshot = box.path("snapshot" + serial++).toString();
        host.sh("mkdir " + snapshot + "; cd " + snapshot + "; echo " + newText() + " > a; " + host.giving("a")
                + "touch -d " + someDay() + " .");
        String url = "file://" + host.repository() + "/archive";
        count(
                "import of a snapshot",
                host.fsvs("import-snapshots", "-o", "mkdir_base=yes", "--secrets", "plain", url, snapshot));
    }

    private void mirror() {
        String name = "usb" + serial++;
        String folder = box.path("usb/" + name).toString();
        if (count("mirror", host.fsvs("mirror", "add", name, folder, "--secrets", "plain", host.at("")))) {
            mirrors.add(folder);
        }
    }

    /** The machine is lost. If the mirror is refused, that was a drill, and the old machine goes on. */
    private void recover() {
        if (mirrors.isEmpty()) {
            return;
        }
        String mirror = pick(mirrors);
        box.sh("mv host lost; mkdir -p host/etc");
        if (count("recovery", host.fsvs("recover", mirror, host.at("")))) {
            box.sh("rm -rf lost");
            // The recovered copy may not know the other mirrors, and so could not tell them of a purge.
            mirrors.retainAll(List.of(mirror));
            writeHook();
        } else {
            box.sh("rm -rf host; mv lost host");
        }
    }

    /** The revision is dated afterwards, so the copy has to forget the date that it saw. */
    private void commitByAWrongClock() {
        write(pick(PATHS));
        int next = history.revisions().size();
        if (count("wrong clock", commit() && host.history().revisions().size() > next)) {
            host.sh("printf " + someDay() + ".000000Z | svnadmin setrevprop " + host.repository() + " -r " + next
                    + " svn:date /dev/stdin; rm -f ../var/spool/fsvs/*/*/*/seen");
        }
    }

    private void renumber() {
        count("renumbering", true);
        host.writeAccounts(random);
        host.sh(host.presentFiles().stream().map(host::giving).collect(Collectors.joining()));
        if (random.nextBoolean()) {
            hook();
        }
    }

    /** The account files are replaced and no file follows. The user takes that back, perhaps after a hook has committed it. */
    private void renumberByMistake() {
        if (!commit() || !host.fsvs("update", host.at("")) || !isCommitted("passwd") || !isCommitted("group")) {
            return;
        }
        String good = Integer.toString(host.history().revisions().size() - 1);
        host.writeAccounts(random);
        boolean committed = random.nextBoolean();
        if (committed) {
            hook();
        }
        boolean mended = committed
                ? host.fsvs("restore", "-r", good, host.at("passwd"), host.at("group"))
                : host.fsvs("revert", "-R", host.at(""));
        assertThat(count("mistaken renumbering", mended)).isTrue();
    }

    private boolean isCommitted(String path) {
        DumpedHistory.DumpedNode node =
                host.history().revisions().getLast().tree().get("trunk/" + path);
        return node != null && node.text().equals(host.read(path));
    }

    /** A foreign disk is mounted, for the time of one hook, on a versioned directory or on a new one. */
    private void mount() {
        hook();
        boolean hides = host.history().revisions().getLast().tree().containsKey("trunk/m/a") && host.has("m/a");
        String point = hides && random.nextBoolean() ? "m" : "stick";
        String text = newText();
        forbidden.add(text);
        host.sh("echo " + text + " > $BOX/disk/foreign; mkdir -p " + point + "; mount --bind $BOX/disk " + point);
        try {
            count("mount", true);
            hook();
        } finally {
            host.sh("umount " + point + "; rm -rf stick");
        }
        if (hides) {
            assertThat(host.history().revisions().getLast().tree())
                    .as("after a mount")
                    .containsKey("trunk/m/a");
        }
    }

    private void loseTheSpool() {
        host.sh("rm -rf ../var/spool");
        count(
                "lost spool",
                random.nextBoolean()
                        ? host.fsvs("sync-repos", host.at(""))
                        : host.fsvs("setup", "--no-hooks", host.at("")));
    }

    private void rollBack() {
        String revision =
                Integer.toString(1 + random.nextInt(history.revisions().size() - 1));
        String etc = host.at("");
        boolean done = switch (random.nextInt(6)) {
            case 0 -> host.fsvs("restore", "-r", revision, etc);
            case 1 -> host.fsvs("restore", "--delete", "-r", revision, etc);
            case 2 -> host.fsvs("restore", "-r", revision, host.at(pick(List.of("passwd", "group", "a", "d"))));
            case 3 -> host.fsvs("undo", revision, etc);
            case 4 -> host.fsvs("revert", "-R", etc);
            default -> updateThereAndBack(revision);
        };
        count("rollback", done);
    }

    private boolean updateThereAndBack(String revision) {
        boolean done = host.fsvs("update", "-r", revision, host.at(""));
        check();
        return host.fsvs("update", host.at("")) && done;
    }
}
