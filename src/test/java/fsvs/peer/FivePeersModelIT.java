package fsvs.peer;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Runs five peers through random edits and exchanges. Beside them a model keeps, for each peer and file, the plain set
 * of all edits that it has seen, with no clocks and no pruning, and judges every outcome by those sets.
 */
class FivePeersModelIT {
    private static final List<String> NAMES = List.of("a", "b", "c", "d", "e");
    private static final List<String> FILES = List.of("f", "g", "h", "d/f", "d/g", "d/e/f");
    private static final int STEPS = 150;

    /** A file at one peer: its text or null, the edits that made it so, and all that the peer has seen of it. */
    private record Copy(String text, Set<Integer> made, Set<Integer> seen) {
        boolean isKnownTo(Copy other) {
            return made.isEmpty() || !Collections.disjoint(made, other.seen);
        }

        Copy seeing(Copy other) {
            return new Copy(text, made, union(seen, other.seen));
        }

        Set<Integer> notLeftBehindBy(Copy other) {
            return made.stream()
                    .filter(edit -> other.made.contains(edit) || !other.seen.contains(edit))
                    .collect(Collectors.toSet());
        }
    }

    private record Parcel(String file, String receiver, Map<String, Copy> model) {}

    private static Set<Integer> union(Set<Integer> one, Set<Integer> other) {
        return Stream.concat(one.stream(), other.stream()).collect(Collectors.toSet());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 6, 21, 22})
    void noEditIsLostNoConflictIsFalseAndAllConverge(int seed) {
        try (Trees trees = new Trees()) {
            run(trees, seed, STEPS);
        }
    }

    /** The peers may lie on other file systems or machines. */
    static void run(Trees trees, int seed, int steps) {
        Run run = new Run(trees, new Random(seed));
        for (int step = 0; step < steps; step++) {
            run.step();
        }
        run.converge(seed % 2 == 0);
        assertThat(run.judged).containsKeys("taken", "conflict");
    }

    private static final class Run {
        private final Trees trees;
        private final Random random;
        private final Map<String, Map<String, Copy>> models = new HashMap<>();
        private final List<Parcel> post = new ArrayList<>();
        private final Map<String, Integer> judged = new HashMap<>();
        private int edits;

        Run(Trees trees, Random random) {
            this.trees = trees;
            this.random = random;
            for (String name : NAMES) {
                trees.init(name);
                models.put(name, new HashMap<>());
                FILES.forEach(file -> models.get(name).put(file, new Copy(null, Set.of(), Set.of())));
            }
            // Nobody touches these, so they must end as they began, whatever they have passed through.
            trees.sh("""
                cd a
                mkdir -m 700 fixed
                echo 1 > fixed/key
                chmod 600 fixed/key
                chown 1:2 fixed/key
                ln -s key fixed/link""");
            NAMES.subList(1, 5).forEach(name -> trees.sync("a", name));
            NAMES.subList(1, 5).forEach(name -> trees.sync("a", name));
        }

        private <T> T any(List<T> values) {
            return values.get(random.nextInt(values.size()));
        }

        void step() {
            List<String> order = new ArrayList<>(NAMES);
            Collections.shuffle(order, random);
            String peer = order.get(0);
            int dice = random.nextInt(100);
            if (dice < 20) {
                trees.write(peer + "/" + any(FILES), random.nextInt(8) == 0 ? "common" : "edit " + ++edits);
            } else if (dice < 27) {
                trees.remove(peer + "/" + (dice == 26 ? "d" : any(FILES)));
            } else if (dice < 31) {
                // An entry that changes its type. The model leaves it out, but it too must converge.
                trees.remove(peer + "/t");
                trees.write(peer + (random.nextBoolean() ? "/t" : "/t/" + any(NAMES)), "edit " + ++edits);
            } else if (dice < 56) {
                sync(peer, order.get(1), random.nextInt(3) == 0 ? any(List.of(Sync.Side.values())) : null);
            } else if (dice < 72) {
                pack(peer, dice < 58 ? Pack.Load.NOTHING : Pack.Load.NEWS, order.subList(1, 2 + random.nextInt(2)));
            } else if (dice < 92 && !post.isEmpty()) {
                // Any package may come at any time, twice or never; the latest are the likeliest.
                Parcel parcel = any(post.subList(dice < 78 ? 0 : Math.max(0, post.size() - 3), post.size()));
                Terms.Preference preference =
                        random.nextBoolean() ? Terms.Preference.NEITHER : any(List.of(Terms.Preference.values()));
                unpack(parcel, preference, random.nextInt(4) > 0);
            } else {
                trees.prune(peer);
            }
        }

        /** A peer notices its edits when it next scans. */
        private Map<String, Copy> scan(String peer) {
            Map<String, String> tree = trees.tree(peer);
            models.get(peer)
                    .replaceAll((file, copy) ->
                            Objects.equals(copy.text, tree.get(file)) ? copy : edited(copy, tree.get(file)));
            return Map.copyOf(models.get(peer));
        }

        private Copy edited(Copy copy, String text) {
            Set<Integer> edit = Set.of(++edits);
            return new Copy(text, edit, union(copy.seen, edit));
        }

        private Outcome sync(String left, String right, Sync.Side preferred) {
            scan(left);
            scan(right);
            Outcome outcome = trees.sync(left, right, preferred);
            String loser = preferred == Sync.Side.LEFT ? right : left;
            String winner = preferred == Sync.Side.LEFT ? left : right;
            boolean neither = preferred == null;
            judge(loser, models.get(winner), outcome, neither ? Terms.Preference.NEITHER : Terms.Preference.THEIRS);
            judge(winner, models.get(loser), outcome, neither ? Terms.Preference.NEITHER : Terms.Preference.OURS);
            judge(loser, models.get(winner), outcome, Terms.Preference.NEITHER);
            return outcome;
        }

        private Parcel pack(String from, Pack.Load load, List<String> receivers) {
            Map<String, Copy> model = scan(from);
            String file = trees.pack(from, load, receivers.toArray(String[]::new));
            receivers.forEach(receiver -> post.add(new Parcel(file, receiver, model)));
            return post.getLast();
        }

        private Outcome unpack(Parcel parcel, Terms.Preference preference, boolean deleting) {
            scan(parcel.receiver);
            Outcome outcome = trees.unpack(parcel.receiver, parcel.file, preference, deleting);
            judge(parcel.receiver, parcel.model, outcome, preference);
            return outcome;
        }

        private void judge(String peer, Map<String, Copy> offer, Outcome outcome, Terms.Preference preference) {
            Map<String, String> tree = trees.tree(peer);
            Map<String, String> left = Trees.left(outcome);
            models.get(peer)
                    .replaceAll((file, ours) ->
                            judge(ours, offer.get(file), tree.get(file), left.getOrDefault(file, ""), preference));
        }

        private Copy judge(Copy ours, Copy theirs, String now, String reason, Terms.Preference preference) {
            String story = "ours " + ours + ", theirs " + theirs + ", now " + now + ", " + preference + " " + reason;
            if (Objects.equals(ours.text, theirs.text)) {
                assertThat(now).as(story).isEqualTo(ours.text);
                Set<Integer> made = union(ours.notLeftBehindBy(theirs), theirs.notLeftBehindBy(ours));
                return new Copy(now, made.isEmpty() ? union(ours.made, theirs.made) : made, ours.seen).seeing(theirs);
            }
            boolean weAreBehind = ours.isKnownTo(theirs) && !theirs.isKnownTo(ours);
            boolean theyAreBehind = theirs.isKnownTo(ours) && !ours.isKnownTo(theirs);
            if (ours.isKnownTo(theirs) && theirs.isKnownTo(ours)) {
                weAreBehind = theirs.seen.containsAll(ours.made) && !ours.seen.containsAll(theirs.made);
                theyAreBehind = ours.seen.containsAll(theirs.made) && !theirs.seen.containsAll(ours.made);
            }
            boolean concurrent = !weAreBehind && !theyAreBehind;
            boolean settledBefore = concurrent && ours.isKnownTo(theirs);
            if (reason.startsWith("conflict")) {
                assertThat(concurrent).as("a true conflict: " + story).isTrue();
                judged.merge("conflict", 1, Integer::sum);
            }
            if (!Objects.equals(now, ours.text)) {
                assertThat(now).as(story).isEqualTo(theirs.text);
                assertThat(weAreBehind || (concurrent && preference == Terms.Preference.THEIRS))
                        .as("no edit lost: " + story)
                        .isTrue();
                judged.merge("taken", 1, Integer::sum);
                return (settledBefore ? edited(theirs, now) : theirs).seeing(ours);
            }
            if (theyAreBehind || (concurrent && preference == Terms.Preference.OURS)) {
                return (settledBefore ? edited(ours, now) : ours).seeing(theirs);
            }
            assertThat(reason).as("a difference is reported: " + story).isNotEmpty();
            return ours;
        }

        /** The first peer settles all conflicts; nobody else may then meet one. */
        void converge(boolean byPackages) {
            List<String> others = NAMES.subList(1, 5);
            for (int round = 0; round < 4; round++) {
                for (String other : others) {
                    Outcome outcome;
                    if (byPackages) {
                        unpack(pack(other, Pack.Load.NEWS, List.of("a")), Terms.Preference.OURS, true);
                        outcome = unpack(pack("a", Pack.Load.NEWS, List.of(other)), Terms.Preference.NEITHER, true);
                    } else {
                        outcome = sync("a", other, round == 0 ? Sync.Side.LEFT : null);
                    }
                    assertThat(round < 2 ? List.of() : outcome.left()).isEmpty();
                }
            }
            Map<String, String> agreed = trees.tree("a");
            NAMES.forEach(name -> assertThat(trees.prune(name).kept()).isZero());
            for (int i = 0; i < 15; i++) {
                Outcome late = unpack(any(post), Terms.Preference.NEITHER, true);
                assertThat(late.edits()).isEmpty();
                assertThat(late.left()).isEmpty();
            }
            for (String name : NAMES) {
                Map<String, String> expected = new HashMap<>(agreed);
                if (trees.out("stat -f -c %T " + name).equals("fuseblk")) {
                    expected.remove("fixed/link");
                } else {
                    assertThat(trees.out("cd " + name + """
                ; stat -c '%a %u %g' fixed fixed/key
                readlink fixed/link
                find . -perm -2 ! -type l""")).as(name).isEqualTo("700 0 0 600 1 2 key");
                }
                assertThat(trees.tree(name)).as(name).isEqualTo(expected);
            }
        }
    }
}
