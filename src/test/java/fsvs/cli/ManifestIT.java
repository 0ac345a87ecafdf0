package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ManifestIT {
    private static final String TREE = """
            mkdir -p t/d/empty
            cd t
            seq 100000 > big
            echo a > d/a
            ln d/a linked
            ln -s d/a link
            mknod null c 1 3
            mkfifo fifo
            echo odd > $'odd \\e[31m%#?\\xff'; chown 12345:1 d/a; chmod 2755 d/a; cd ..
            """;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    @Test
    void aTreeIsListedDumpedAndVerified() {
        box.sh(TREE + "touch t/x.tmp; fsvs manifest write --aggregate d --exclude '*.tmp' t t/list");
        assertThat(box.sh("fsvs manifest dump t/list"))
                .contains(
                        "exclude pattern=*.tmp\n",
                        "checksums block_size=4096 size=588895 blocks=144\n",
                        "aggregate d/a\n",
                        " link -> d/a\n",
                        "odd \\x1b[31m%#?\\xff\n")
                .containsPattern(
                        "hard-link mode=2755 user=12345 group=daemon mtime=\\S+ size=2 serial=0 md5=60b725f10c9c85c70d97880dfe8191b3 d/a\n")
                .doesNotContain("x.tmp", " list\n")
                .endsWith("\nend\n");
        assertThat(box.sh("fsvs manifest dump --json - < t/list"))
                .contains("{\"record\":\"char-device\",\"path\":\"null\",\"mode\":\"0644\"", "\"path_base64\":");
        assertThat(box.sh("fsvs manifest verify t/list t")).isEmpty();

        box.sh("""
                cd t
                cp -p big old
                printf X | dd of=big conv=notrunc status=none
                touch -r old big
                chmod 600 null
                chown 1:1 fifo
                rm link""");
        assertThat(box.run("fsvs manifest verify t/list t").exits(1).lines())
                .containsExactly(
                        "changed big (content)",
                        "changed fifo (owner, group)",
                        "missing link",
                        "changed null (mode)",
                        "extra old");
        box.run("head -c 100 t/list | fsvs manifest verify - t").failsWith("standard input, offset 100", "cut off");
        box.run("fsvs manifest write t t/old").failsWith("is not a manifest");
    }

    @Test
    void apacheIsAskedOnlyForTheRangesThatChanged() {
        box.sh(TREE);
        int port = Servers.apache(box, """
                DocumentRoot $BOX/t
                CustomLog $BOX/access.log "%>s %B"
                """);
        int withoutRanges = Servers.apache(box, "DocumentRoot $BOX/t\nMaxRanges none");
        String fetch = "fsvs manifest write --blocks t list; fsvs manifest fetch list http://127.0.0.1:%d copy";
        box.sh(fetch.formatted(port));
        assertThat(box.sh("rsync -naHci --delete t/ copy/")).isEmpty();

        String edit =
                "for at in 5000 300000; do printf %s | dd of=t/big bs=1 seek=$at conv=notrunc status=none; done; ";
        assertThat(box.sh(edit.formatted("X") + fetch.formatted(port)))
                .contains("read 11359 bytes from the source and reused 577536");
        box.await("[ $(grep -c ^206 access.log) = 3 ]");
        assertThat(box.sh("cmp t/big copy/big; grep ^206 access.log")).isEqualTo("206 4096\n206 4096\n206 3167\n");

        assertThat(box.sh(edit.formatted("Y") + fetch.formatted(withoutRanges) + "; cmp t/big copy/big"))
                .contains("read 588895 bytes");
        box.run("rm t/big copy/big; fsvs manifest fetch list http://127.0.0.1:" + port + " copy")
                .failsWith("/big", "status 404");
    }

    @Test
    void aRevisionHasTheManifestThatItsTreeHad() {
        box.sh(TREE + """
                rm t/fifo; fsvs manifest write --blocks t before; fsvs setup -q t; rm -r t/d; fsvs commit -q -m later t
                fsvs manifest write --blocks -r 1 t committed; fsvs manifest write -r 1 t/d part
                """);
        assertThat(box.path("committed")).hasSameBinaryContentAs(box.path("before"));
        assertThat(box.sh("mkdir none; fsvs manifest fetch -n part t none")).contains("missing a\nmissing empty\n");
        assertThat(box.path("none")).isEmptyDirectory();
    }
}
