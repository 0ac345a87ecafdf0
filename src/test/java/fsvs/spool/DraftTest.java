package fsvs.spool;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Fidelity;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Stamp;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Copying unchanged subtrees in one piece gives the ledger that adding each record would. */
class DraftTest {
    private static Tracked record(TreePath path, boolean directory, Random random) {
        Content content = directory ? Content.DIRECTORY : new Content.File(new Md5(random.nextLong(), 0));
        Entry entry = new Entry(path, content, Metadata.BLANK.withMode(random.nextInt(07777)));
        Stamp stamp = new Stamp(random.nextInt(99), 0, Instant.EPOCH, Instant.EPOCH, 0, true);
        int marks = random.nextInt(10) == 0 ? Mark.COPIED.bit() : 0;
        return new Tracked(path, Base.of(entry, null), marks, 1 + random.nextInt(2), random.nextInt(5), 1, stamp);
    }

    private static void grow(List<Tracked> records, TreePath path, Random random) {
        boolean directory = path.isRoot() || (path.depth() < 4 && random.nextBoolean());
        records.add(directory || random.nextInt(8) > 0 ? record(path, directory, random) : Tracked.gap(path));
        for (char name = 'a'; directory && name < 'e'; name++) {
            if (random.nextInt(4) > 0) {
                grow(records, path.child(Bytes.of(String.valueOf(name))), random);
            }
        }
    }

    @Property(seed = "1", tries = 500)
    void copiedSubtreesEqualRecordsPutOneByOne(@ForAll long seed) {
        Random random = new Random(seed);
        List<Tracked> records = new ArrayList<>();
        grow(records, TreePath.ROOT, random);
        Ledger ledger = Ledger.of(new Header(0, Fidelity.FULL.bits(), new TreeMap<>()), records);
        boolean sameFidelity = random.nextBoolean();
        Draft copying = new Draft(ledger);
        Draft putting = new Draft(ledger);
        records.forEach(record ->
                putting.put(sameFidelity ? record : record.with(record.stamp().unsettled())));
        Set<TreePath> held = new HashSet<>();
        for (int changes = random.nextInt(5); changes > 0; changes--) {
            TreePath known = records.get(random.nextInt(records.size())).path();
            TreePath path = known.isRoot() || random.nextBoolean() ? known.child(Bytes.of("b2")) : known;
            Tracked change = random.nextInt(3) == 0 ? Tracked.gap(path) : record(path, random.nextBoolean(), random);
            copying.put(change);
            putting.put(change);
            if (random.nextBoolean()) {
                held.add(records.get(random.nextInt(records.size())).path());
            }
        }
        boolean touch = random.nextBoolean();
        copying.advance(Map.of(1, 9L), held, touch);
        putting.advance(Map.of(1, 9L), held, touch);
        Fidelity fidelity = sameFidelity ? Fidelity.FULL : new Fidelity(false, true, true, true, true, true);
        Ledger copied = copying.build(fidelity);
        Ledger put = putting.build(fidelity);
        assertThat(copied.subtree(TreePath.ROOT)).isEqualTo(put.subtree(TreePath.ROOT));
        assertThat(copied.rows()).isEqualTo(put.rows());
    }
}
