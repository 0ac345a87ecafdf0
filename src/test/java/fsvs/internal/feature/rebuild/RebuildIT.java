package fsvs.internal.feature.rebuild;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.ManualPage;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Rebuilds small systems below a softroot. They have dpkg's real database and no programs, so nothing can be installed on
 * them; scripts/system-test and the soak have the package managers.
 */
class RebuildIT {
    private static final String MACHINES = """
            unset FSVS_CONF FSVS_WAA FSVS_REPOS
            on() { local system=$BOX/$1; shift; FSVS_SOFTROOT=$system fsvs "$@"; }
            account() { echo "$2:x:$3:$3::/home/$2:/bin/sh" >>$1/etc/passwd; echo "$2:x:$3:" >>$1/etc/group; }
            fresh() {
                mkdir -p $1/etc/{ssh,network}  $1/var/lib/dpkg
                touch $1/var/lib/dpkg/status
                account $1 root 0
                echo "root:$1:::::::" | install -m 600 /dev/stdin $1/etc/shadow
                echo "key of $1" | install -m 600 /dev/stdin $1/etc/ssh/ssh_host_rsa_key
                echo $1 | tee $1/etc/hostname >$1/etc/network/interfaces
                echo "UUID=$1 / ext4" >$1/etc/fstab
            }
            settings() { printf '%s\\n' "port $1" '#' '#' '#' "workers $2"; }
            package() {
                rm -rf deb
                mkdir -p deb/DEBIAN deb/etc
                settings 1 $3 >deb/etc/$2.conf
                echo /etc/$2.conf >deb/DEBIAN/conffiles
                printf '%s\\n' "Package: $2" "Version: $3" Architecture:\\ all Maintainer:\\ x Description:\\ x >deb/DEBIAN/control
                dpkg-deb -b deb $2.deb >/dev/null
                dpkg --root=$1 --log=/dev/null -i $2.deb >/dev/null
            }
            edit() {
                account old kim 1000
                echo kim:HASH::::::: >>old/etc/shadow
                settings 99 1 >old/etc/store.conf
                chown 1000 old/etc/store.conf
                echo token | install -m 600 /dev/stdin old/etc/token
                echo 'nas:/x /x nfs' >>old/etc/fstab
            }
            lose() {
                on old commit -q -m mine old/etc
                mkdir media
                on old mirror add usb $BOX/media/usb --secrets plain old/etc
                rm -r old
            } >/dev/null 2>&1
            """;

    @RegisterExtension
    final Sandbox box = new Sandbox();

    private Result run(String script) {
        return box.run(MACHINES + script);
    }

    @Test
    void theCommandsOfThePageRebuildAndCloneAServer() throws IOException {
        run("""
            fresh old; package old store 1; on old setup -q old/etc; edit; lose
            for system in new clone mnt; do fresh $system; account $system ada 1000; package $system store 2; done
            cp -a new before
            cp -a media media.before
            """).ok();
        Map<String, Result> results = new HashMap<>();
        ManualPage.commands("rebuild.md").forEach((section, commands) -> {
            String system =
                    Map.of("A clone", "clone", "From a rescue system", "mnt").getOrDefault(section, "new");
            String moved = commands.replace("/media/usb/etc", "media/usb")
                    .replace("/mnt", "$BOX/mnt")
                    .replace(" /etc", " " + system + "/etc");
            results.put(
                    section,
                    run("export FSVS_SOFTROOT=$BOX/" + system + "\n" + moved).ok());
            if (section.equals("The plan")) {
                assertThat(box.differences("before", "new")).isEmpty();
            }
        });

        assertThat(requireNonNull(results.get("The plan")).out())
                .contains("add users: kim", "--from=1000 1001", "nas:/x /x nfs");
        assertThat(requireNonNull(results.get("A clone")).out()).contains("shares these secrets", "clone/etc/token");
        assertThat(requireNonNull(results.get("Taking what was held back")).out())
                .containsPattern("(?s)Rebuilt.*WARNING:.*interfaces.*Still the new machine's:\\s+\\S+/fstab\n");
        assertThat(box.differences("media.before", "media")).isEmpty();
        assertThat(run("""
            for system in new clone mnt; do
                settings 99 2 | cmp - $system/etc/store.conf
                on $system status $system/etc
                (cd $system/etc; echo $(cat hostname network/* ssh/*key fstab; cut -d: -f2 shadow; stat -c %u store.conf ../home/kim))
                on $system log --oneline $system/etc | grep -oE 'Rebuild|mine' | xargs
            done
            """).ok().lines())
                .containsExactly(
                        "old old key of old UUID=new / ext4 new HASH 1001 1001",
                        "Rebuild Rebuild mine",
                        "clone clone key of clone UUID=clone / ext4 clone HASH 1001 1001",
                        "Rebuild",
                        "old mnt key of old UUID=mnt / ext4 mnt HASH 1001 1001",
                        "Rebuild mine");
    }

    @Test
    void whatIsLeftIsListedLastAndDecidesTheExitStatus() {
        run("""
            fresh old; package old store 1; package old gone 1; on old setup -q old/etc
            settings 1 7 >old/etc/store.conf
            mkdir old/etc/fsvs/validators
            printf 'path ./own\\nvalidate test ! -e own\\n' >old/etc/fsvs/validators/new-fault
            printf 'path ./own\\nvalidate false\\n' >old/etc/fsvs/validators/old-fault
            echo mine >old/etc/own
            lose
            fresh new; package new store 2
            """).ok();

        Result result = run("on new rebuild --yes --json media/usb new/etc").exits(1);

        assertThat(result.lines().stream()
                        .filter(line -> line.matches(".*\"kind\":\"(conflict|package|validator)\".*")))
                .map(line -> line.replaceAll(".*\"subject\":\"([^\"]*/)?([^\"]*)\".*", "$2"))
                .containsExactly("store.conf", "gone", "new-fault");
        run("settings 1 2 | cmp - new/etc/store.conf; settings 1 7 | cmp - new/etc/store.conf.dpkg-old")
                .ok();
        assertThat(run("on new merge -n new/etc 2>&1").exits(1).out()).contains("store.conf");

        // The missing package comes, and finds a file of its name.
        run("settings 9 1 >new/etc/gone.conf; DPKG_FORCE=confold,security-mac package new gone 2")
                .ok();
        assertThat(run("on new rebuild --yes media/usb new/etc").exits(1).out())
                .containsPattern("gone.conf\\s+\\(your version is live")
                .containsPattern("store.conf\\s+\\(the vendor's version is live");
    }

    @Test
    void aHostComesBackWithItsBaseAndItsSecretsOnceTheKeyIsThere() {
        run("""
            svnadmin create repo
            age-keygen -o key 2>/dev/null
            mkdir -p model/etc
            echo shared >model/etc/motd.d
            on model setup -q --no-hooks model/etc file://$BOX/repo/base
            fresh old; package old store 1; cp -a model/etc/motd.d old/etc; edit
            on old setup -q --base file://$BOX/repo/base --secrets encrypt=$(age-keygen -y key) old/etc file://$BOX/repo/web
            echo later >model/etc/motd.d; on model commit -q -m later model/etc
            fresh new; package new store 1
            """).ok();

        assertThat(run("on new rebuild --yes file://$BOX/repo/web new/etc").ok().out())
                .containsPattern("(?s)Missing secret:.*etc/token.*age_identity");
        assertThat(box.sh("cat new/etc/motd.d; grep kim new/etc/shadow; ls new/etc/token || true"))
                .isEqualTo("shared\nkim:!:::::::\n");

        run("on new rebuild --yes -o age_identity=key file://$BOX/repo/web new/etc; on new update new/etc")
                .ok();

        assertThat(box.sh("cd new/etc; cat motd.d token ssh/*key; grep kim shadow"))
                .isEqualTo("later\ntoken\nkey of old\nkim:HASH:::::::\n");
        assertThat(box.sh("svnadmin dump -q repo")).doesNotContain("kim:HASH", "key of new", "key of old");
    }

    @Test
    void aSourceThatDoesNotFitIsRefusedAndRecoverPointsTheWay() {
        run("""
            fresh old; package old store 1; on old setup -q old/etc; edit; lose
            fresh new; fresh arch; rm -r arch/var/lib/dpkg; mkdir -p arch/var/lib/pacman/local/a-1-1 empty
            cp -a media/usb rotten
            printf XXXX | dd of="$(ls -S rotten/* | head -n 1)" bs=1 seek=200 conv=notrunc 2>/dev/null
            cp -a new/etc before
            """).ok();

        run("on new rebuild --yes rotten new/etc").failsWith("damaged");
        run("on arch rebuild --yes media/usb arch/etc").failsWith("another package manager");
        run("on empty rebuild --yes media/usb new/etc").failsWith("-o softroot=");
        run("on new rebuild --yes media/usb new/etc new/etc/typo").failsWith("is not in revision");
        run("on new recover media/usb new/etc")
                .failsWith("fsvs rebuild " + box.path("media/usb") + " " + box.path("new/etc"));
        assertThat(box.differences("before", "new/etc")).isEmpty();
        assertThat(run("mkdir -p empty/home/kim; chown 77 empty/home/kim; on empty recover media/usb empty/etc")
                        .ok()
                        .err())
                .contains("fstab names UUID=old", "home/kim now belongs to 77, and not to kim");
    }

    @Test
    void theHistoryOfAHomeIsRefusedForEtc() {
        run("""
            svnadmin create repo
            fresh new; cp -a new/etc before
            install -d -m 755 -o 1000 old/kim; install -d -m 700 old/root
            for home in kim root; do
                touch old/$home/.bashrc
                on old setup -q old/$home file://$BOX/repo/$home
            done
            """).ok();

        run("on new rebuild --yes file://$BOX/repo/kim new/etc").failsWith("would change the owner of");
        run("on new rebuild --yes file://$BOX/repo/root new/etc").failsWith("would close");
        assertThat(box.differences("before", "new/etc")).isEmpty();
    }

    @Test
    void aHomeTakesThePlaceOfTheStockFilesWhichAreSaved() {
        box.repository();
        box.sh("""
            mkdir home; cd home; echo mine >.bashrc; echo stock >.profile; echo stock >notes~
            fsvs setup -q . $URL; rm .profile; fsvs commit -q -m tidy
            cd ..
            rm -r home conf spool
            mkdir home
            echo stock | tee home/.bashrc home/.profile home/notes~ home/.other
            """);
        box.run("fsvs checkout home $URL")
                .failsWith("fsvs rebuild " + box.environment().get("URL"));

        box.sh("fsvs rebuild --yes $URL home");

        assertThat(box.sh("cd home; ls -A; cat .bashrc; fsvs status; fsvs saved show .bashrc"))
                .isEqualTo(".bashrc\n.other\nnotes~\nmine\nstock\n");
    }
}
