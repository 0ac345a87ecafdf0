package fsvs.scan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.anyLong;
import static org.mockito.Mockito.doThrow;

import fsvs.config.Options;
import fsvs.content.Blocks;
import fsvs.content.Hasher;
import fsvs.content.Streams;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.posix.Faults;
import fsvs.posix.OpenFile;
import fsvs.spool.Base;
import fsvs.spool.Ledger;
import fsvs.spool.SealedFile;
import fsvs.spool.Spool;
import fsvs.spool.Tracked;
import fsvs.testing.Sandbox;
import fsvs.tree.Fidelity;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CopyDetectorTest {
    private static final List<String> INDEXES = List.of("dino", "dname", "fblock", "fino", "fmd5", "fname");
    private static final List<String> FOUND = List.of(
            "again: [MD5] f", "moved: [INODE, DIRLIST] d", "moved/g: [INODE, NAME, MD5] d/g", "similar: [MANBER] big");

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private final Spool spool = new Spool(
            "/tree",
            path -> box.path(path.equals("/tree") ? "spool" : "spool" + path).toString());
    private Ledger ledger = Ledger.empty();

    /** Takes the tree as it is for the versioned one. */
    private void version(String script) {
        box.sh("mkdir -p tree; cd tree; " + script);
        List<Tracked> records = new ArrayList<>(List.of(Tracked.gap(TreePath.ROOT)));
        try (Disk disk = disk()) {
            disk.walk(TreePath.ROOT, found -> records.add(record(found)));
        }
        ledger = Ledger.of(ledger.header(), records);
    }

    private Tracked record(Found found) {
        Hasher hasher = Hasher.withBlocks();
        if (found.kind() == Kind.FILE) {
            Streams.copy(found.input(), hasher);
        }
        Blocks blocks = hasher.finish().blocks();
        spool.saveBlocks(found.path(), blocks);
        Base base = Base.of(found.entry(), null).withBlocks(blocks.fingerprint());
        return Tracked.gap(found.path()).with(base).with(found.stamp());
    }

    private Disk disk() {
        return new Disk(box.path("tree").toString(), Fidelity.BASIC);
    }

    /** Runs a use of the detector over the entries that the ledger lacks. */
    private List<String> detect(BiFunction<CopyDetector, Found, List<CopyDetector.Match>> use) {
        try (Disk disk = disk()) {
            NavigableMap<TreePath, Change> changes = new TreeMap<>();
            disk.walk(TreePath.ROOT, found -> {
                if (ledger.find(found.path()) == null) {
                    changes.put(found.path(), new Change(Tracked.gap(found.path()), found, Set.of(Delta.NEW), null));
                }
                return true;
            });
            Scan scan = new Scan(changes, List.of(), Map.of(), List.of(), List.of());
            List<String> lines = new ArrayList<>();
            try (CopyDetector detector =
                    CopyDetector.open(spool, ledger, scan, Options.of(box.environment(), List.of()), Monitor.SILENT)) {
                changes.forEach((path, change) -> use.apply(detector, change.found())
                        .forEach(match -> lines.add(path + ": " + match.clues().keySet() + " "
                                + match.source().path())));
            }
            return lines;
        }
    }

    private List<String> detect() {
        return detect(CopyDetector::sourcesOf);
    }

    private void copyAndMove() {
        version("mkdir d; echo one > f; echo two > d/g; seq 200000 > big");
        box.sh("cd tree; cp f again; mv d moved; sed s/^100000$/x/ big > similar");
    }

    @Test
    void theIndexesAreSealedFilesThatAreMadeOnce() {
        copyAndMove();
        assertThat(detect()).isEqualTo(FOUND);
        String stamps = "cd spool; stat -c '%n %i %y %a' " + String.join(" ", INDEXES);
        String before = box.sh(stamps);
        assertThat(detect()).isEqualTo(FOUND);
        assertThat(box.sh(stamps)).isEqualTo(before).doesNotContain(" 644");
        assertThat(INDEXES).allMatch(name -> new SealedFile(name, 1, "").read(spool.file(name), in -> name) != null);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "rm $i",
                ": > $i",
                "truncate -s -8 $i",
                "printf XXXX | dd of=$i bs=1 seek=36 conv=notrunc status=none",
                "cp $PROJECT/spool-layout/samples/fsvs-c/prop $i",
                "[ $i = dino ] || cp dino $i",
                "rm $i; mkfifo $i",
                "rm $i; mkdir -p $i/x",
                "rm $i; ln -s /dev/zero $i"
            })
    void aSpoiltIndexChangesNoResult(String harm) {
        copyAndMove();
        detect();
        box.sh("cd spool; for i in " + String.join(" ", INDEXES) + "; do " + harm + "; done");
        assertThat(detect()).isEqualTo(FOUND);
        assertThat(box.sh("ls -A spool | grep -v tree").lines()).containsExactlyElementsOf(INDEXES);
    }

    @Test
    void anIndexOfOtherRecordsIsNotBelieved() {
        version("echo one > f");
        box.sh("cp tree/f tree/again");
        assertThat(detect()).containsExactly("again: [MD5] f");
        version("rm again; echo two > f");
        box.sh("cp tree/f tree/again");
        assertThat(detect()).containsExactly("again: [MD5] f");
    }

    @Test
    void withoutASpoolMemoryServes() {
        version("echo one > f");
        box.sh("cp tree/f tree/again; rm -r spool");
        assertThat(detect()).containsExactly("again: [MD5] f");
        assertThat(box.path("spool")).doesNotExist();
    }

    @Test
    void blocksThatComeBackAreFoundAgain() {
        copyAndMove();
        box.sh("mv spool/tree away");
        assertThat(detect()).isEqualTo(FOUND.subList(0, 3));
        box.sh("mv away spool/tree");
        assertThat(detect()).isEqualTo(FOUND);
    }

    @Test
    void anIndexThatStopsBeingReadableChangesNoResult() {
        version("seq 1500 | xargs touch");
        box.sh("cd tree; mkdir new; touch new/{1,750,1500}");
        List<String> expected = detect();
        List<OpenFile> opened = new ArrayList<>();
        try (var _ = Faults.inFile(box.path("spool/fname"), opened::add)) {
            assertThat(detect((detector, found) -> {
                        opened.forEach(file -> doThrow(Faults.ioError("read"))
                                .when(file)
                                .readAt(anyLong(), any(), anyInt(), anyInt()));
                        return detector.sourcesOf(found);
                    }))
                    .isEqualTo(expected)
                    .hasSize(3);
        }
        assertThat(opened).hasSize(1);
    }

    /** The counts are those of FSVS. */
    @ParameterizedTest
    @CsvSource({"12,12,12", "30,30,30", "31,31,0", "40,32,0"})
    void aCommonNameIsListedButSaysNothingOfItsDirectory(int holders, int namesakes, int directories) {
        version("for i in $(seq " + holders + "); do mkdir s$i; echo $i > s$i/cfg; done");
        box.sh("mkdir tree/n; echo other > tree/n/cfg");
        List<String> lines = detect();
        assertThat(lines).filteredOn(line -> line.contains("NAME")).hasSize(namesakes);
        assertThat(lines).filteredOn(line -> line.contains("DIRLIST")).hasSize(directories);
    }

    @Test
    void theTrueSourceIsNotCutOffByItsNamesakes() {
        version("for i in $(seq 10 59); do mkdir s$i; echo $i > s$i/cfg; done");
        box.sh("echo 59 > tree/cfg");
        assertThat(detect((detector, found) -> CopyDetector.shortlist(detector.sourcesOf(found))))
                .hasSize(CopyDetector.MOST_LISTED)
                .startsWith("cfg: [NAME] s10/cfg")
                .endsWith("cfg: [NAME, MD5] s59/cfg");
    }

    @Test
    void theStoredSamplesAreTakenAsTheyAre() {
        box.sh("cp $PROJECT/spool-layout/samples/1/{dir,md5s,dino,dname,fblock,fino,fmd5,fname} spool");
        Spool sample = new Spool("/etc", path -> box.path("spool").toString());
        Ledger stored = sample.ledger();
        String before = box.sh("ls -i spool");
        Tracked big = stored.find(TreePath.of("big"));
        Tracked directory = stored.find(TreePath.of("d"));
        try (CopyIndex index = new CopyIndex(stored, record -> sample.blocks(record, Monitor.SILENT), sample)) {
            Md5 block = sample.blocks(big, Monitor.SILENT).list().getLast().md5();
            assertThat(List.of(
                            index.withInode(Kind.FILE, big.stamp().inode(), 9),
                            index.withName(Kind.FILE, big.path().name(), 9),
                            index.withContent(big.base().content(), 9),
                            index.withBlock(block, row -> true, 9)))
                    .containsOnly(List.of(stored.indexOf(big.path())));
            assertThat(List.of(
                            index.withInode(Kind.DIRECTORY, directory.stamp().inode(), 9),
                            index.withName(Kind.DIRECTORY, directory.path().name(), 9)))
                    .containsOnly(List.of(stored.indexOf(directory.path())));
        }
        assertThat(box.sh("ls -i spool")).isEqualTo(before);
    }
}
