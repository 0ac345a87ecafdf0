package fsvs.internal.copy.state;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A system's /etc in which the accounts store and relay swap their numbers in revision 3, and what writing it does then. */
class OwnersAndHooksIT {
    private static final String SWAP = "sed -i 's/4001/X/g; s/4002/4001/g; s/X/4002/g' passwd group";
    private static final String RIGHT = "acl:store:store conf:store:store dir:store:store ignored:store:store\n";
    private static final String PRELUDE = """
        unset FSVS_CONF FSVS_WAA; export FSVS_SOFTROOT=$BOX/m; cd m/etc
        user() { awk -F: -v id=$1 '$3 == id {print $1}' passwd; }
        group() { awk -F: -v id=$1 '$3 == id {print $1}' group; }
        named() { getfacl -n acl | sed -n "s/^$1:\\([0-9]\\+\\):.*/\\1/p"; }
        owners() {
            echo acl:$(user $(named user)):$(group $(named group))
            for f in conf dir ignored; do echo $f:$(user $(stat -c %u $f)):$(group $(stat -c %g $f)); done
        }
        give() { chown $1:$1 conf dir ignored; setfacl -b acl; setfacl -m u:$1:r,g:$1:r acl; }
        """;

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    private Result inEtc(String script) {
        return box.run(PRELUDE + script);
    }

    private String ownersAfter(String script) {
        return inEtc("{\n" + script + "\n} >&2; owners | xargs").ok().out();
    }

    @BeforeEach
    void twoNumberings() {
        box.repository();
        box.sh("mkdir -p m/etc/dir");
        inEtc("""
                printf '%s\\n' root:x:0:0 store:x:4001:4001 relay:x:4002:4002 | tee passwd > group
                echo secret | tee acl conf > ignored; give 4001
                fsvs urls $URL; fsvs ignore ./ignored; fsvs commit -m first
                """ + SWAP + "; give 4002; fsvs commit -m renumbered").ok();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "fsvs restore -r 2 .",
                "fsvs restore -r 2 passwd group",
                "fsvs undo 3",
                "fsvs update -r 2; test -z \"$(fsvs status)\"",
                "fsvs restore -r 2 .; fsvs revert -R .; test -z \"$(fsvs status)\"",
                "fsvs restore -r 2 .; fsvs commit -m back; test \"$(svn pg svn:owner $URL/conf)\" = '4001 store'",
                "echo edit >> conf; fsvs restore -r 2 .; fsvs saved restore conf; grep edit conf",
                SWAP + "; fsvs revert passwd group",
                SWAP + "; fsvs revert -R .",
                SWAP + "; give 4001; fsvs revert conf",
                SWAP + "; give 4001; fsvs restore .; fsvs saved restore passwd group"
            })
    void everyEntryStaysWithItsAccount(String commands) {
        assertThat(ownersAfter(commands)).isEqualTo(RIGHT);
    }

    @Test
    void withoutASoftrootTheTreesOwnPasswdCounts() {
        Result result = box.withMounts("""
                mount --bind m/etc /etc
                cd /etc
                echo 'passwd: files' > nsswitch.conf
                echo 'group: files' >> nsswitch.conf
                export FSVS_CONF=/etc/fsvs FSVS_WAA=$BOX/m/var/spool/fsvs
                $EXECUTABLE restore -qq -r 2 .; stat -c %U:%G conf""").ok();
        assertThat(result.out()).isEqualTo("store:store\n");
        assertThat(result.err()).contains("other numbers now: store, relay");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "swap; fsvs manifest write from list; fsvs manifest fetch list from /etc",
                "pull; swap; pull",
                "fsvs peer init from a; fsvs peer init /etc b; fsvs peer sync from /etc; swap; fsvs peer sync from /etc"
            })
    void theToolsWithoutARepositoryKeepEntriesWithTheirAccountsToo(String commands) {
        String script = """
            mkdir from; cp -a m/etc/{passwd,group} from; mount --bind m/etc /etc; rm -r /etc/fsvs
            fsvs() { $EXECUTABLE "$@" >&2; }
            swap() { (cd from; %s; touch -d tomorrow passwd group); }
            pull() { $EXECUTABLE replica updatedb -r from s.db >> log; fsvs replica applylog -u c.db /etc from < log; }
            %s
            stat -c %%u:%%g /etc/conf""";
        assertThat(box.withMounts(script.formatted(SWAP, commands)).ok().out()).isEqualTo("4001:4001\n");
    }

    @Test
    void theStoredSamplesKeepOpening() {
        inEtc("cp $PROJECT/spool-layout/samples/owners-1/* $(dirname ../var/spool/fsvs/*/*/*/dir); echo edit >> conf")
                .ok();
        assertThat(inEtc("fsvs hook daily .").exits(1).err()).contains("conf: was written by a restore");
        box.environment().keySet().removeAll(List.of("FSVS_CONF", "FSVS_WAA"));
        AccountsNote note = new Library(box)
                .with("m/etc", copy -> AccountsNote.read(copy.open().place()), "softroot=" + box.path("m"));
        assertThat(note.history().former().getFirst().table().users().id("idle"))
                .isEqualTo(4003);
    }

    @Test
    void aNewAccountArrivesWithItsFileThoughItsStoredNumberIsAnothersHere() {
        assertThat(inEtc("""
                echo late:x:4007:4007 | cat passwd - > $BOX/passwd
                svnmucc -m theirs -U $URL put $BOX/passwd passwd put /dev/null new \\
                    propset svn:owner '4001 late' new propset svn:group '0 root' new > /dev/null
                fsvs update -qq; stat -c %u new; fsvs status""").ok().out()).isEqualTo("4007\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"true", "fsvs commit -m accounts passwd group"})
    void whatAnEarlierVersionLeftWithTheWrongOwnerShowsAndIsMended(String committed) {
        // With numbers only and no note, this version leaves what the earlier ones did.
        String numeric = "export FSVS_NUMERIC_OWNER=yes; fsvs restore -r 2 passwd group; " + committed;
        inEtc(numeric + "; rm ../var/spool/fsvs/*/*/*/accounts").ok();
        assertThat(inEtc("fsvs status").ok().out()).contains("conf", "acl", "dir");
        assertThat(inEtc("fsvs hook daily .").exits(1).err()).contains("conf: has other owners");
        assertThat(ownersAfter("fsvs revert conf acl dir; chown 4001:4001 ignored"))
                .isEqualTo(RIGHT);
        assertThat(inEtc("fsvs status").ok().out()).isEmpty();
    }

    @Test
    void aRestoreThatIsKilledBeforeTheOwnersFollowIsFinishedByTheNextCommand() {
        inEtc("strace -f -qq -o /dev/null -P $PWD/dir -e inject=fchown,fchownat:signal=KILL $EXECUTABLE restore -r 2 .")
                .exits(137);
        assertThat(ownersAfter("fsvs restore -r 2 .")).isEqualTo(RIGHT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"restore --delete -r 3 .", "restore --delete -r 3 apt systemd", "undo 4", "update -r 3"})
    void aRollbackKeepsTheHooksUnlessTheyAreNamed(String rollback) {
        String hooks = "apt/apt.conf.d/05fsvs systemd/system/timers.target.wants/fsvs-daily.timer";
        inEtc("for f in " + hooks
                        + " apt/other; do mkdir -p $(dirname $f); ln -s /nowhere $f; done; fsvs commit -m hooks")
                .ok();
        assertThat(inEtc("fsvs " + rollback).err()).contains("hooks included", "05fsvs");
        assertThat(inEtc("find apt systemd -type l | xargs").out()).isEqualTo(hooks + "\n");
        assertThat(inEtc("fsvs restore -qq --delete -r 3 " + hooks + "; find apt systemd -type l")
                        .ok()
                        .out())
                .isEmpty();
    }
}
