package fsvs.internal.system.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AccountMergeTest {
    private static final String ROOT = "root:x:0:0::/root:/bin/sh";

    /** Each word is {@code FILE=LINE}. */
    private static AccountTexts system(String lines) {
        Map<String, String> files = new TreeMap<>();
        for (String word : lines.strip().split("\\s+", -1)) {
            String[] parts = word.split("=", 2);
            files.merge(parts[0], parts[1] + "\n", String::concat);
        }
        return new AccountTexts(files);
    }

    private static AccountMerge merge(AccountTexts old, AccountTexts fresh) {
        return AccountMerge.of(old, fresh, user -> user.name().equals("keyed"));
    }

    static Stream<Arguments> rows() {
        return Stream.of(
                row(
                        "a missing account gets its old number and hash",
                        "passwd=kim:x:1000:1000:Kim:/home/kim:/bin/sh shadow=kim:OLD:1:0:9:7::: group=kim:x:1000:",
                        "passwd=" + ROOT + " shadow=root:NEW::::::: group=root:x:0:",
                        "passwd=" + ROOT + " passwd=kim:x:1000:1000:Kim:/home/kim:/bin/sh shadow=root:NEW::::::: "
                                + "shadow=kim:OLD:1:0:9:7::: group=root:x:0: group=kim:x:1000:"),
                row(
                        "an account of both keeps its new numbers",
                        "passwd=db:x:101:102::/d:/bin/false group=db:x:102:",
                        "passwd=db:x:105:106::/d:/bin/false group=db:x:106:",
                        "passwd=db:x:105:106::/d:/bin/false group=db:x:106:"),
                row(
                        "a taken number is replaced by one that no later account needs",
                        "passwd=a:x:101:101::/:/bin/false passwd=b:x:999:101::/:/bin/false group=a:x:101:",
                        "passwd=n:x:101:101::/:/bin/false group=n:x:101:",
                        "passwd=n:x:101:101::/:/bin/false passwd=a:x:998:999::/:/bin/false passwd=b:x:999:999::/:/bin/false"
                                + " group=n:x:101: group=a:x:999:"),
                row(
                        "who can log in keeps the new password and shell",
                        "passwd=root:x:0:0::/root:/bin/zsh shadow=root:OLD:::::1::",
                        "passwd=" + ROOT + " shadow=root:NEW:::::::",
                        "passwd=" + ROOT + " shadow=root:NEW:::::::"),
                row(
                        "an old lock does not lock a new account",
                        "passwd=" + ROOT + " shadow=root:!:::::::",
                        "passwd=" + ROOT + " shadow=root:NEW:::::::",
                        "passwd=" + ROOT + " shadow=root:NEW:::::::"),
                row(
                        "who cannot log in gets the old password",
                        "passwd=" + ROOT + " shadow=root:OLD:::::::",
                        "passwd=" + ROOT + " shadow=root:*:::::::",
                        "passwd=" + ROOT + " shadow=root:OLD:::::::"),
                row(
                        "a key is a way to log in",
                        "passwd=keyed:x:5:5::/k:/bin/zsh shadow=keyed:OLD:::::::",
                        "passwd=keyed:x:5:5::/k:/bin/sh shadow=keyed:!:::::::",
                        "passwd=keyed:x:5:5::/k:/bin/sh shadow=keyed:!:::::::"),
                row(
                        "without the old shadow an account is locked",
                        "passwd=kim:x:1000:1000::/k:/bin/sh",
                        "passwd=" + ROOT + " shadow=root:NEW:::::::",
                        "passwd=" + ROOT
                                + " passwd=kim:x:1000:1000::/k:/bin/sh shadow=root:NEW::::::: shadow=kim:!:::::::"),
                row(
                        "members are united",
                        "group=sudo:x:27:kim gshadow=sudo:*:boss:kim",
                        "group=sudo:x:27:ada gshadow=sudo:*::ada",
                        "group=sudo:x:27:ada,kim gshadow=sudo:*:boss:ada,kim"),
                row(
                        "a second name of root stays one, and stands before the NIS line",
                        "passwd=" + ROOT + " passwd=toor:x:0:0::/:/bin/sh",
                        "passwd=#note passwd=" + ROOT + " passwd=+::::::",
                        "passwd=#note passwd=" + ROOT + " passwd=toor:x:0:0::/:/bin/sh passwd=+::::::"),
                row(
                        "subordinate ids never overlap",
                        "subuid=kim:100000:65536 subuid=lee:165536:65536",
                        "subuid=ada:100000:65536",
                        "subuid=ada:100000:65536 subuid=kim:231072:65536 subuid=lee:165536:65536"));
    }

    private static Arguments row(String name, String old, String fresh, String merged) {
        return Arguments.argumentSet(name, old, fresh, merged);
    }

    @ParameterizedTest
    @MethodSource("rows")
    void mergesByName(String old, String fresh, String merged) {
        assertThat(merge(system(old), system(fresh)).merged()).isEqualTo(system(merged));
    }

    private static AccountTexts randomSystem(Random random, String hash) {
        StringBuilder lines =
                new StringBuilder("passwd=" + ROOT + " shadow=root:*::::::: group=root:x:0: gshadow=root:*:: subuid=#");
        List<Integer> ids = new ArrayList<>(List.of(100, 101, 102, 998, 999, 1000, 1001, 1002));
        Collections.shuffle(ids, random);
        for (int at = 0; at < 7; at++) {
            if (random.nextInt(3) > 0) {
                String name = "u" + at;
                String member = "u" + random.nextInt(7);
                lines.append(" passwd=" + name + ":x:" + ids.get(at) + ":" + ids.get(at + 1) + "::/h:/bin/sh")
                        .append(" shadow=" + name + ":" + (random.nextBoolean() ? hash : "!") + ":::::::")
                        .append(" group=" + name + ":x:" + ids.get(at + 1) + ":" + member)
                        .append(" gshadow=" + name + ":!::" + member)
                        .append(" subuid=" + name + ":" + (100_000 + 10 * ids.get(at)) + ":10");
            }
        }
        return system(lines.toString());
    }

    @Test
    void aRunThatWroteOnlySomeFilesIsFinishedByTheNext() {
        for (int seed = 0; seed < 300; seed++) {
            Random random = new Random(seed);
            AccountTexts old = randomSystem(random, "OLD");
            AccountTexts fresh = randomSystem(random, "NEW");
            AccountTexts whole = merge(old, fresh).merged();
            Map<String, String> partly = new TreeMap<>(whole.files());
            partly.replaceAll((name, text) -> random.nextBoolean() ? text : fresh.text(name));

            assertThat(merge(old, new AccountTexts(partly)).merged())
                    .as("seed %d", seed)
                    .isEqualTo(whole);
            assertThat(whole.users().stream().map(LoginAccount::uid)).doesNotHaveDuplicates();
            assertThat(whole.text("passwd")).startsWith(fresh.text("passwd"));
        }
    }

    @Test
    void theCommandsGiveEachFileOfAnOldDiskItsAccount() {
        for (int seed = 0; seed < 300; seed++) {
            Random random = new Random(seed);
            AccountTexts old = randomSystem(random, "OLD");
            AccountMerge merge = merge(old, randomSystem(random, "NEW"));
            Map<String, String> disk = new TreeMap<>();
            Map<String, String> wanted = new TreeMap<>();
            for (Map.Entry<String, String> kind :
                    Map.of("passwd", "", "group", ":").entrySet()) {
                old.accounts(kind.getKey())
                        .forEach(one -> disk.put(kind.getValue() + one.name(), kind.getValue() + one.id()));
                merge.merged()
                        .accounts(kind.getKey())
                        .forEach(one -> wanted.put(kind.getValue() + one.name(), kind.getValue() + one.id()));
            }
            for (Renumbering.Mend mend : Renumbering.mends(merge.renumbered())) {
                String[] words = mend.command().split("[ =]", -1);
                disk.replaceAll((name, owner) -> owner.equals(words[3]) ? words[4] : owner);
            }
            assertThat(wanted).as("seed %d", seed).containsAllEntriesOf(disk);
        }
    }

    @Test
    void garbledFilesLoseNoLineOfTheNewSystem() {
        Random random = new Random(1);
        List<String> pieces =
                List.of("a", "b", ":", ":", ":", "x", "0", "7", "99999999999", "\n", "\r", "+", "#", ",", " ", "-1");
        for (int round = 0; round < 2000; round++) {
            Map<String, String> files = new TreeMap<>();
            AccountTexts.NAMES.forEach(name -> files.put(
                    name,
                    random.ints(40, 0, pieces.size()).mapToObj(pieces::get).collect(Collectors.joining())));
            AccountTexts fresh = system("passwd=" + ROOT + " shadow=root:NEW::::::: group=root:x:0:");
            AccountTexts merged = merge(new AccountTexts(files), fresh).merged();
            fresh.files().forEach((name, text) -> assertThat(merged.text(name)).startsWith(text));
        }
    }
}
