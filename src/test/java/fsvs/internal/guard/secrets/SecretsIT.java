package fsvs.internal.guard.secrets;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.ResidentClient;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No secret leaves the machine unasked, and none is missed unsaid. */
class SecretsIT {
    private static final String SECRET = "secret() { (umask 077; echo TOPSECRET$2 > $1); chmod 600 $1; }; ";

    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void aSharedRepository() {
        box.repository();
        box.sh("mkdir a b; echo public > a/p; age-keygen -o key 2>/dev/null; age-keygen -o newkey 2>/dev/null");
    }

    private Result run(String script) {
        return box.run(SECRET + script).ok();
    }

    private void nothingIsPublished() {
        assertThat(box.sh("svnadmin dump -q repo")).contains("public").doesNotContain("TOPSECRET");
    }

    static Stream<Named<String>> moves() {
        return Stream.of(
                Named.of("a checkout", """
                        fsvs setup a $URL
                        rm -r a conf spool
                        mkdir a
                        fsvs checkout a $URL
                        secret a/s"""),
                Named.of("a move from the private repository, without its history", """
                        secret a/s
                        fsvs setup a
                        cd a
                        echo $URL | fsvs urls load
                        rm -r ../repos
                        fsvs sync-repos"""),
                Named.of("a move from the private repository, without the spool", """
                        secret a/s
                        fsvs setup a
                        cd a
                        echo $URL | fsvs urls load
                        rm -r ../spool"""),
                Named.of("a checkout of what was the private repository", """
                        fsvs setup a
                        rm -r repo a conf spool
                        mv repos/* repo
                        mkdir a
                        fsvs checkout a $URL
                        secret a/s"""),
                Named.of("a move from where plain was chosen", """
                        svnadmin create own
                        secret a/s
                        fsvs setup --secrets plain a file://$BOX/own/t
                        cd a
                        echo $URL | fsvs urls load
                        fsvs sync-repos"""),
                Named.of("a second setup of a copy that urls made", """
                        secret a/s
                        cd a
                        fsvs urls $URL
                        fsvs setup . $URL"""));
    }

    static Stream<Named<String>> lostSettings() {
        return Stream.of(
                Named.of("a versioned file is closed", """
                        fsvs setup a $URL
                        secret a/p"""),
                Named.of("a secret is opened, and the spool is lost", """
                        fsvs setup a $URL
                        secret a/p
                        fsvs commit -m m a
                        chmod 644 a/p
                        rm -r spool"""),
                Named.of("a restore opens a closed directory, and the spool is lost", """
                        mkdir a/d
                        fsvs setup a $URL
                        chmod 700 a/d
                        echo TOPSECRET > a/d/s
                        fsvs restore -r 2 a
                        rm -r spool"""),
                Named.of("the policy is taken away here", """
                        fsvs setup a $URL
                        secret a/s
                        rm -r conf/*/config spool"""),
                Named.of("the policy is taken away here and there", """
                        fsvs setup a $URL
                        secret a/s
                        rm conf/*/config
                        svnmucc -m m propset fsvs:secrets plain $URL"""),
                Named.of("only the repository has a policy", """
                        cd a
                        fsvs urls $URL
                        fsvs ci -m m
                        svnmucc -m m propset fsvs:secrets skip $URL
                        secret s"""),
                Named.of("the environment asks for plain", """
                        fsvs setup a $URL
                        secret a/s
                        export FSVS_SECRETS=plain"""),
                Named.of("a commit-pipe outlives its revision", """
                        cd a
                        fsvs urls $URL
                        fsvs ci -m m
                        cp -a ../repo ../bak
                        secret s
                        fsvs ps fsvs:commit-pipe base64 s
                        fsvs ci -m m
                        rm -r ../repo ../conf/*/Secrets
                        mv ../bak ../repo
                        fsvs sync-repos"""),
                Named.of("a commit-pipe outlives the spool", """
                        cd a
                        fsvs urls $URL
                        fsvs ci -m m
                        secret s
                        fsvs ps fsvs:commit-pipe base64 s
                        rm -r ../spool
                        fsvs sync-repos"""));
    }

    static Stream<Named<String>> namesAndTexts() {
        return Stream.of(
                Named.of("a closed directory gets a new name", """
                        mkdir a/d
                        fsvs setup a $URL
                        cd a
                        chmod 700 d
                        echo TOPSECRET > d/s
                        fsvs restore -r 2 d
                        mv d e
                        fsvs mv d e"""),
                Named.of("a file with an old pipe is closed", """
                        fsvs setup a $URL
                        cd a
                        fsvs ps fsvs:commit-pipe cat p
                        fsvs ci -m m
                        secret p"""),
                Named.of("a key is added to a released file", """
                        fsvs setup a $URL
                        chmod 600 a/p
                        fsvs add a/p
                        echo TOPSECRET | cat key - >> a/p"""),
                Named.of("add does not undo encryption", """
                        fsvs setup --secrets encrypt=$(age-keygen -y key) a $URL
                        secret a/p
                        fsvs add a/p"""),
                Named.of("a password in the global config file", """
                        export FSVS_CONF=$BOX/a/fsvs
                        fsvs setup --secrets plain a $URL
                        echo password=TOPSECRET > a/fsvs/config"""),
                Named.of("a password in a config file that was added by name", """
                        export FSVS_CONF=$BOX/a/fsvs
                        fsvs setup a $URL
                        cd a
                        fsvs add fsvs/*/config
                        echo password=TOPSECRET >> $(echo fsvs/*/config)"""),
                Named.of("an ssh key in an open file", """
                        fsvs setup a $URL
                        ssh-keygen -q -N '' -t ed25519 -f k
                        echo TOPSECRET | cat k - > a/k"""),
                Named.of("an age key in an open file, when encrypting", """
                        fsvs setup --secrets encrypt=$(age-keygen -y key) a $URL
                        echo TOPSECRET | cat newkey - >> a/p"""));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource({"moves", "lostSettings", "namesAndTexts"})
    void noOrdinaryPathPublishesASecret(String path) {
        run(path + "; cd $BOX; fsvs hook daily a || true; fsvs commit -m m a");
        nothingIsPublished();
    }

    @Test
    void onlyNamingAnEntryReleasesIt() {
        run("fsvs setup a $URL; secret a/p; secret a/s; fsvs commit -m m a; chmod 644 a/[ps]");
        assertThat(run("fsvs commit -m m a/p a/s").err()).contains("a/p\" is a secret (it was a secret before)");
        nothingIsPublished();
        assertThat(run("""
                fsvs add -q a/p a/s
                fsvs commit -qq -m m a
                secret a/p 2
                rm -r spool
                fsvs setup -q a
                fsvs commit -qq -m m a
                svn cat $URL/p $URL/s""").out()).isEqualTo("TOPSECRET2\nTOPSECRET\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"secret z", "cat ../newkey >> z; echo TOPSECRET >> z"})
    void anEntryThatBecomesASecretDuringTheCommitEndsIt(String change) {
        run("fsvs setup a $URL; cd a; echo 1 > z; echo 1 > m; fsvs ps fsvs:commit-pipe 'sh ../meanwhile; cat' m");
        box.run("echo '" + SECRET + change + "' > meanwhile; fsvs commit -m m a")
                .failsWith("./z", "othing was committed");
        nothingIsPublished();
    }

    @Test
    void aNewPolicyOrRecipientReachesWhatIsVersioned() {
        run("cd a; secret s; secret gone; fsvs urls $URL; fsvs ci -m m; rm gone; fsvs ci -m m");
        assertThat(run("fsvs doctor a").out()).contains("no policy", "plain text: s\n");
        assertThat(run("fsvs setup --secrets encrypt=$(age-keygen -y key) a; fsvs hook daily a")
                        .err())
                .contains("still holds these secrets in plain text", "a/gone\n", "a/s\n")
                .doesNotContain("a/p\n");
        assertThat(box.sh("svn cat $URL/s | age -d -i key; svn pl -q $URL/s"))
                .startsWith("TOPSECRET\n")
                .doesNotContain("original-md5");
        assertThat(run("""
                fsvs setup -q --secrets encrypt=$(age-keygen -y newkey) a
                fsvs hook daily -qq a
                svn cat $URL/s | age -d -i newkey""").out()).isEqualTo("TOPSECRET\n");
    }

    @Test
    void newKeysInAFileOfRecipientsAreUsedAndItsLossIsSaid() {
        String setup = "fsvs setup -q --secrets encrypt=$BOX/keys a $URL; fsvs hook daily -qq a; ";
        run("secret a/s; age-keygen -y key > keys; " + setup + "age-keygen -y newkey > keys; " + setup + setup);
        assertThat(box.sh("svn cat $URL/s | age -d -i newkey; svnlook youngest repo"))
                .isEqualTo("TOPSECRET\n3\n");
        assertThat(box.run("rm keys; fsvs doctor a").exits(1).out()).contains("file of recipients");
    }

    @Test
    void aRepositoryCannotChangeTheRecipient() {
        run("""
                secret a/s; fsvs setup --secrets encrypt=$(age-keygen -y key) a $URL; theirs=$(age-keygen -y newkey)
                svnmucc -m m propset fsvs:secrets encrypt=$theirs $URL propset fsvs:commit-pipe \\
                    "age -r '$theirs'" $URL/s
                fsvs update -o age_identity=key a; secret a/s 2; secret a/t; fsvs commit -m m a""");
        assertThat(box.sh("for f in s t; do svn cat $URL/$f | age -d -i key; done"))
                .isEqualTo("TOPSECRET2\nTOPSECRET\n");
    }

    @Test
    void anEncryptedSecretTellsNothingOfItsTextAndOldOnesStayReadable() {
        run("secret a/s; fsvs setup --secrets encrypt=$(age-keygen -y key) a $URL; chmod 400 a/s; fsvs commit -m m a");
        assertThat(box.sh("svnadmin dump -q repo"))
                .doesNotContain(box.sh("md5sum < a/s").substring(0, 32));
        assertThat(run("fsvs verify a").err()).contains("Could not check the text of 1 file");
        run("""
                svnmucc -m old propset fsvs:original-md5 $(md5sum < a/s | cut -c-32) $URL/s
                export FSVS_CONF=$BOX/bare FSVS_AGE_IDENTITY=$BOX/key;""" + """
                fsvs checkout b $URL
                cmp a/s b/s
                secret b/s 2
                secret b/t
                fsvs commit -m m b
                fsvs verify b""");
        assertThat(box.sh("svn cat $URL/t | age -d -i key; svn pl -q $URL/s"))
                .startsWith("TOPSECRET\n")
                .doesNotContain("original-md5");
        box.run("fsvs verify -o age_identity=key a/s").exits(1);
    }

    @Test
    void whatIsNotSavedIsSaid() {
        run("""
                cd a
                secret shadow
                secret piped
                secret added
                fsvs setup . $URL
                fsvs add added
                fsvs ps fsvs:commit-pipe rev piped
                fsvs ci -m m""");
        run("""
                cd a
                mkdir -m 700 vault
                echo TOPSECRET > vault/hiddenname
                fsvs hook daily -o "notify=cat > $BOX/told" .""");
        assertThat(box.sh("cat told"))
                .contains("Left out as a secret: " + box.path("a/vault") + "\n")
                .doesNotContain("shadow");
        assertThat(box.run("cd a; fsvs secrets").ok().rows())
                .extracting(row -> row.replaceAll(" \\(.*", ""))
                .containsExactly("plain added", "piped piped", "left-out shadow", "left-out vault");
        assertThat(box.sh("cd a; fsvs secrets --json vault")).contains("\"entry\":\"vault\",\"state\":\"left-out\"");
        assertThat(box.sh("svnadmin dump -q repo")).doesNotContain("hiddenname");

        String missed = "  " + box.path("b/shadow") + "\n  " + box.path("b/vault") + "\n";
        box.environment().putAll(Map.of("FSVS_CONF", box.path("bare").toString(), "FSVS_PIPES", "any"));
        assertThat(run("fsvs checkout b $URL").err()).endsWith(missed);
        assertThat(run("touch b/new; fsvs hook daily b; fsvs verify b").err()).endsWith(missed);
        assertThat(run("fsvs unversion b/vault; fsvs hook daily b; fsvs verify b")
                        .err())
                .contains("shadow")
                .doesNotContain("vault");
    }

    @Test
    void anImportAndAPackagePassTheSameGate() {
        run("secret a/s; mkdir -m 700 a/v; echo TOPSECRET > a/v/s; cp -a a/. b; chmod 755 b/v b/s");
        assertThat(run("fsvs import-snapshots $URL a; fsvs import-snapshots $URL a b")
                        .err())
                .contains("a/s\n", "a/v\n");
        run("""
                fsvs import-snapshots --secrets encrypt=$(age-keygen -y key) ${URL}2 a b
                svn cat ${URL}2/v/s | age -d -i key | cmp - a/v/s""");
        nothingIsPublished();
        assertThat(run("fsvs peer init a one; fsvs peer pack a --for two package")
                        .err())
                .contains("2 secrets");
        assertThat(run("fsvs import-snapshots -q --secrets plain ${URL}3 a; svn cat ${URL}3/s")
                        .out())
                .isEqualTo("TOPSECRET\n");
    }

    @Test
    void theCommandsOfTheManualDoWhatItSays() throws IOException {
        run("secret a/shadow; echo allowed > a/sudoers; chmod 440 a/sudoers; age-keygen -y key > recipients");
        box.sh(String.join("", ManualPage.commands("secrets.md").values())
                .replace(" /etc", " $BOX/a")
                .replace("/root", "$BOX")
                .replace("svn://server/hosts/web1", "$URL"));
        nothingIsPublished();
        assertThat(box.sh("svn cat $URL/shadow | age -d -i key; svn cat $URL/sudoers"))
                .isEqualTo("TOPSECRET\nallowed\n");
    }
}
