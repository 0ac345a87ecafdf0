package fsvs.internal.system.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.svn.encoding.AclCodec;
import fsvs.posix.Accounts;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OwnerRulesTest {
    private static final Instant RENUMBERED = Instant.ofEpochSecond(1000);

    /** Users and groups alike, from words such as {@code store=1}. */
    private static AccountTable table(String accounts) {
        byte[] text = OsText.encode(accounts.replace("=", ":x:").replace(" ", ":\n"));
        return AccountTable.parse(text, text);
    }

    /** Metadata in which the owner, the group and both ACLs name one account, given as the repository has it. */
    private static Metadata of(String owner, Accounts accounts) {
        String[] fields = owner.split(" ", 2);
        Integer named = fields.length == 1 ? null : accounts.users().id(fields[1]);
        int id = named == null ? Integer.parseInt(fields[0]) : named;
        Bytes acl = AclCodec.decode(
                "user::6,user:" + owner + ":4,group::4,group:" + owner + ":6,mask::6,other::0", accounts);
        return new Metadata(0660, id, id, Instant.EPOCH)
                .with(Attribute.ACCESS_ACL, acl)
                .with(Attribute.DEFAULT_ACL, acl);
    }

    private static Metadata of(int id) {
        return of(Integer.toString(id), Accounts.NUMERIC);
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        # case                              | before          | after           | repository | disk | wanted
        two accounts swap their numbers     | store=1 relay=2 | store=2 relay=1 | 1 store    | 1    | 2
        the stored number plays no part     | store=1 relay=2 | store=2 relay=1 | 7 store    | 1    | 2
        nothing changes for this account    | store=1 relay=2 | store=1 relay=3 | 1 store    | 1    | 1
        the name comes with the new passwd  | relay=1         | store=5 relay=1 | 1 store    | 1    | 5
        the name goes with the new passwd   | store=1 relay=2 | relay=3         | 7 store    | 1    | 1
        a number without a name stays       | store=1         | store=9         | 9          | 9    | 9
        a local chown follows its account   | store=1 relay=2 | store=2 relay=1 | 1 store    | 2    | 1
        an unversioned file follows too     | store=1 relay=2 | store=2 relay=1 |            | 1    | 2
        an unversioned number without name  | store=1         | store=9         |            | 4    | 4
        """)
    void ownersAndAclsFollowTheirNames(
            String name, String before, String after, @Nullable String repository, int disk, int wanted) {
        Metadata result = table(before).translate(of(disk), table(after));
        if (repository != null) {
            result = OwnerRules.following(
                    of(disk),
                    result,
                    of(repository, table(before).accounts()),
                    of(repository, OwnerRules.markingUnknown(table(after))));
        }
        assertThat(result).isEqualTo(of(wanted));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(delimiter = '|', textBlock = """
        # case                                   | written          | set at | disk | wanted
        set before the mistake, and right again  | store=1 relay=2  | 999    | 1    | 1
        set under the mistaken numbers           | store=1 relay=2  | 1001   | 2    | 1
        set after the write, by a killed run     | store=1 relay=2  | 2001   | 1    | 1
        the write does not concern this number   | store=2 relay=1  | 999    | 1    | 1
        """)
    void aFilesNumbersMeanWhatTheyMeantWhenItWasLastChanged(
            String name, String written, long setAt, int disk, int wanted) {
        AccountTable mistaken = table("store=2 relay=1");
        AccountHistory history = AccountHistory.of(table("store=1 relay=2"))
                .followedBy(mistaken, RENUMBERED)
                .followedBy(table(written), RENUMBERED.plusSeconds(1000));
        Metadata translated = history.translate(of(disk), Instant.ofEpochSecond(setAt));
        assertThat(OwnerRules.whereRenumbered(of(disk), translated, mistaken, table(written)))
                .isEqualTo(of(wanted));
    }

    @ParameterizedTest
    @CsvSource({"1, 1, 2, true", "2, 1, 2, false", "3, 1, 2, false", "1, 1, 1, false"})
    void anEntryIsLeftBehindIfItKeepsTheFormerNumber(int disk, int former, int right, boolean leftBehind) {
        assertThat(OwnerRules.isLeftBehind(of(disk), of(former), of(right))).isEqualTo(leftBehind);
    }
}
