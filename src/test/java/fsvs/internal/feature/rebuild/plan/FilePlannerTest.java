package fsvs.internal.feature.rebuild.plan;

import static fsvs.internal.feature.rebuild.plan.Situation.row;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.system.packages.FileOrigin;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class FilePlannerTest {
    private static final String DEBIAN = "deb http://deb.debian.org/debian ";
    private static final String MAIN = "apt/sources.list";
    private static final String SITE = "apt/sources.list.d/site.list";
    private static final String SSHD = "ssh/sshd_config";

    static Stream<Arguments> ownFiles() {
        return Stream.of(
                row("an own file is copied", "copy a/b", s -> s.old("a/b", "1")),
                row("an equal one needs nothing", "", s -> s.old("a", "1").fresh("a", "1")),
                row(
                        "a link that enables a unit",
                        "copy systemd/system/x.wants/y",
                        s -> s.old("systemd/system/x.wants/y", "->/lib/y")),
                row("what only the new system has stays", "", s -> s.fresh("a", "1")),
                row(
                        "what the history once removed goes",
                        "delete a",
                        s -> s.fresh("a", "1").removedOnce("a")),
                row(
                        "unless it is ignored since",
                        "",
                        s -> s.fresh("a", "1").removedOnce("a").ignoring("a")),
                row("or went with its package", "", s -> s.shippedNow("a", "1").removedOnce("a")),
                row(
                        "a site that was switched off",
                        "delete web/sites-enabled/default",
                        s -> s.old("web/sites-available/default", "1")
                                .fresh("web/sites-available/default", "1")
                                .old("web/sites-enabled/mine", "1")
                                .fresh("web/sites-enabled/mine", "1")
                                .fresh("web/sites-enabled/default", "->x")),
                row(
                        "generated files are left",
                        "",
                        s -> s.old("ld.so.cache", "1")
                                .old("alternatives/vi", "->a")
                                .old("os-release", "1")),
                row(
                        "so is what a script made",
                        "",
                        s -> s.recorded("a", "1", FileOrigin.SCRIPT)
                                .old("a", "1")
                                .fresh("a", "2")),
                row(
                        "until it is edited",
                        "copy a",
                        s -> s.recorded("a", "1", FileOrigin.SCRIPT)
                                .old("a", "3")
                                .fresh("a", "2")),
                row(
                        "a package's directory is not replaced",
                        "held a",
                        s -> s.old("a", "1").shippedNow("a/b", "1")),
                row(
                        "another directory is",
                        "copy a; delete a/b",
                        s -> s.old("a", "1").fresh("a/b", "1")),
                row(
                        "a secret without its key",
                        "unreadable a",
                        s -> s.old("a", "600 1").encrypted("a")),
                row(
                        "a home has no classes",
                        "copy fstab; copy passwd",
                        s -> s.etcAt(null).old("fstab", "1").old("passwd", "1")),
                row(
                        "a whole system keeps its programs",
                        "copy srv/a; copy usr/local/b",
                        s -> s.etcAt(TreePath.of("etc"))
                                .old("srv/a", "1")
                                .old("usr/local/b", "1")
                                .old("usr/bin/ls", "1")
                                .old("var/lib/dpkg/status", "1")
                                .old("boot/vmlinuz", "1")));
    }

    static Stream<Arguments> vendorFiles() {
        UnaryOperator<Situation> upgraded =
                s -> s.laterRelease().shippedThen("a", "1|-|-|1").shippedNow("a", "1|-|-|2");
        return Stream.of(
                row(
                        "an unchanged one stays the new vendor's",
                        "",
                        s -> upgraded.apply(s).old("a", "1|-|-|1")),
                row(
                        "an edit is merged",
                        "merge a = 9|-|-|2",
                        s -> upgraded.apply(s).old("a", "9|-|-|1")),
                row(
                        "a conflict leaves the vendor's",
                        "conflict a = 1|-|-|9",
                        s -> upgraded.apply(s).old("a", "1|-|-|9")),
                row(
                        "a mode is carried over",
                        "metadata a",
                        s -> upgraded.apply(s).old("a", "600 1|-|-|1")),
                row(
                        "a mode that the vendor has changed stays",
                        "",
                        s -> upgraded.apply(s).old("a", "1|-|-|1").fresh("a", "600 2")),
                row("a deletion is carried over", "delete a", upgraded),
                row("an ignored file is no deletion", "", s -> upgraded.apply(s).ignoring("a")),
                row("a link in its place", "copy a", s -> upgraded.apply(s).old("a", "->/dev/null")),
                row(
                        "an edit of a file that its package has dropped",
                        "copy a",
                        s -> s.shippedThen("a", "1").old("a", "2")),
                row(
                        "an unknown base that is installed now",
                        "merge a = 9",
                        s -> s.recorded("a", "1", FileOrigin.CONFFILE)
                                .old("a", "9")
                                .shippedNow("a", "1")),
                row(
                        "an unknown base of another version",
                        "conflict a = 9",
                        s -> s.laterRelease()
                                .recorded("a", "1", FileOrigin.CONFFILE)
                                .old("a", "9")
                                .shippedNow("a", "2")),
                row(
                        "no record, the same release",
                        "copy a",
                        s -> s.withoutRecord().old("a", "9").shippedNow("a", "1")),
                row(
                        "no record, a later release",
                        "conflict a = 9",
                        s -> s.withoutRecord().laterRelease().old("a", "9").shippedNow("a", "2")),
                row(
                        "no record, but the history has the vendor's",
                        "copy a",
                        s -> s.withoutRecord()
                                .laterRelease()
                                .shippedThen("a", "1")
                                .old("a", "9")
                                .shippedNow("a", "1")));
    }

    static Stream<Arguments> machineFiles() {
        UnaryOperator<Situation> disks =
                s -> s.old("fstab", "UUID=a / ext4|# note|nas:/x  /x nfs|//w/s /s cifs password=hush")
                        .fresh("fstab", "UUID=b / xfs");
        UnaryOperator<Situation> keys =
                s -> s.old("hostname", "old").fresh("hostname", "new").old("ssh/ssh_host_rsa_key.pub", "1");
        return Stream.of(
                row("fstab stays", "hardware fstab [nas:/x /x nfs, //w/s /s cifs password=...]", disks),
                row(
                        "fstab comes if it is named",
                        "copy fstab",
                        s -> disks.apply(s).naming("fstab")),
                row(
                        "a resolver that a program writes stays",
                        "hardware resolv.conf [nameserver a]",
                        s -> s.old("resolv.conf", "nameserver a").fresh("resolv.conf", "->/run/x")),
                row("a closed file is not shown", "hardware netplan/a.yaml", s -> s.old("netplan/a.yaml", "600 key")),
                row(
                        "it is never deleted",
                        "",
                        s -> s.shippedThen("default/grub", "1").shippedNow("default/grub", "1")),
                row(
                        "identity comes along",
                        "identity hostname; identity ssh/ssh_host_rsa_key; identity ssh/ssh_host_rsa_key.pub",
                        s -> keys.apply(s).old("ssh/ssh_host_rsa_key", "600 k")),
                row("but no half of a key", "identity hostname", keys),
                row(
                        "and not to a clone",
                        "",
                        s -> keys.apply(s)
                                .old("ssh/ssh_host_rsa_key", "600 k")
                                .asClone()
                                .naming("ssh")),
                row(
                        "which keeps its own name in hosts",
                        "merge hosts = 10.0.0.1 nas|127.0.1.1 new",
                        s -> keys.apply(s)
                                .asClone()
                                .old("hosts", "127.0.1.1 old|10.0.0.1 nas")
                                .fresh("hosts", "127.0.1.1 new")));
    }

    static Stream<Arguments> packageSources() {
        UnaryOperator<Situation> same =
                s -> s.old(MAIN, DEBIAN + "bookworm main").fresh(MAIN, DEBIAN + "bookworm main");
        UnaryOperator<Situation> later = s -> same.apply(s).fresh(MAIN, DEBIAN + "trixie main");
        String heldMain = "held " + MAIN + " [http://deb.debian.org/debian bookworm]";
        return Stream.of(
                row("the old release stays out", heldMain, later),
                row(
                        "wherever its mirror lies",
                        "held " + MAIN + " [file:/old ./]",
                        s -> s.old(MAIN, "deb file:/old ./").fresh(MAIN, "deb file:/new ./")),
                row(
                        "an own list comes",
                        "copy " + SITE,
                        s -> same.apply(s).old(SITE, "deb [trusted=yes] file:/debs ./")),
                row(
                        "an own line of the main list",
                        "merge apt/sources.list.d/rebuilt-sources.list = deb http://x/apt stable main",
                        s -> same.apply(s).old(MAIN, DEBIAN + "bookworm main|deb http://x/apt stable main")),
                row(
                        "backports of this release",
                        "copy " + SITE,
                        s -> same.apply(s).old(SITE, DEBIAN + "bookworm-backports main")),
                row(
                        "but not of the old one",
                        heldMain + "; held " + SITE + " [http://deb.debian.org/debian bookworm-backports]",
                        s -> later.apply(s).old(SITE, DEBIAN + "bookworm-backports main")),
                row(
                        "nor a vendor's packages for it",
                        heldMain + "; merge " + SITE
                                + " = # deb http://x bookworm-x x|deb http://y any y [http://x bookworm-x]",
                        s -> later.apply(s).old(SITE, "deb http://x bookworm-x x|deb http://y any y")),
                row(
                        "paragraphs count as lines do",
                        "held apt/sources.list.d/debian.sources [http://m/debian bookworm]",
                        s -> s.old(
                                        "apt/sources.list.d/debian.sources",
                                        "Types: deb|URIs: http://m/debian|Suites: bookworm|Components: main")
                                .fresh(MAIN, DEBIAN + "trixie main")),
                row(
                        "an own repository of dnf",
                        "copy yum.repos.d/site.repo",
                        s -> s.old("yum.repos.d/site.repo", "[site]")),
                row(
                        "the distribution's",
                        "held yum.repos.d/fedora.repo [old]",
                        s -> s.old("yum.repos.d/fedora.repo", "old").fresh("yum.repos.d/fedora.repo", "new")),
                row("its keys", "", s -> s.withoutRecord().old("apt/trusted.gpg.d/debian-archive-buster.asc", "1")));
    }

    private static Arguments sshd(String settings, boolean held, UnaryOperator<Situation> more) {
        return row(
                settings,
                (held ? "held " : "copy ") + SSHD,
                s -> more.apply(s.fresh(SSHD, "UsePAM no").old(SSHD, settings)));
    }

    private static Arguments firewall(String rules, boolean held) {
        return row(rules, (held ? "held" : "copy") + " nftables.conf", s -> s.old("nftables.conf", rules));
    }

    static Stream<Arguments> access() {
        String drop = "type filter hook input priority 0; policy drop;|";
        return Stream.of(
                sshd("MaxAuthTries 2", false, s -> s),
                sshd("PasswordAuthentication no", true, s -> s),
                sshd("passwordauthentication=no", false, s -> s.withKeyOf("kim")),
                sshd("PasswordAuthentication  no", false, s -> s.naming(SSHD)),
                sshd("PasswordAuthentication no|UsePAM yes", false, s -> s),
                sshd("AllowUsers gone daemon", true, s -> s),
                sshd("AllowUsers root", true, s -> s),
                sshd("AllowUsers root|PermitRootLogin yes", false, s -> s),
                sshd("AllowUsers k?m@10.*", false, s -> s),
                sshd("AllowGroups sudo", false, s -> s),
                sshd("DenyGroups su*", true, s -> s),
                sshd("AuthenticationMethods publickey,password", true, s -> s),
                sshd("ListenAddress 10.0.0.9:22", true, s -> s),
                sshd("ListenAddress 10.0.0.7", false, s -> s),
                sshd("Match Group sudo|PasswordAuthentication no", true, s -> s),
                sshd("PasswordAuthentication no|Match User kim|PasswordAuthentication yes", false, s -> s),
                row(
                        "keys in the tree come back",
                        "copy ssh/keys/kim; copy " + SSHD,
                        s -> s.old(SSHD, "PasswordAuthentication no|AuthorizedKeysFile /etc/ssh/keys/%u")
                                .old("ssh/keys/kim", "key")),
                row(
                        "only the drop-in that locks out is held",
                        "held ssh/d/a.conf; copy ssh/d/b.conf",
                        s -> s.old(SSHD, "Include d/*.conf")
                                .fresh(SSHD, "Include d/*.conf")
                                .old("ssh/d/a.conf", "AllowUsers gone")
                                .old("ssh/d/b.conf", "MaxAuthTries 2")),
                row(
                        "a firewall that needs the port of a held sshd",
                        "held nftables.conf; held " + SSHD,
                        s -> s.fresh(SSHD, "UsePAM no")
                                .old(SSHD, "Port 2222|AllowUsers gone")
                                .old("nftables.conf", drop + "tcp dport 2222 accept")),
                sudoers("gone ALL=(ALL) ALL", true),
                sudoers("Defaults:kim !lecture|# kim ALL=(ALL) ALL|%wheel ALL=(kim) ALL", true),
                sudoers("gone, kim ALL=(ALL) ALL", false),
                sudoers("User_Alias STAFF = gone, %sudo|STAFF ALL=(ALL) ALL", false),
                row(
                        "stricter rules of sudo while root has a password",
                        "copy sudoers",
                        s -> s.fresh("sudoers", "%sudo ALL=(ALL) ALL").old("sudoers", "gone ALL=(ALL) ALL")),
                firewall(drop + "iif lo accept|iifname \"ens3\" tcp dport { 22, 80 } accept", false),
                firewall(drop + "iifname \"docker0\" accept|tcp dport ssh accept", false),
                firewall(drop + "iifname \"wan\" tcp dport 22 accept", true),
                firewall("define outside = eth0", true),
                firewall(drop + "tcp dport 80 accept", true),
                firewall(drop + "ip daddr 10.0.0.9 tcp dport 22 accept", true));
    }

    private static Arguments sudoers(String rules, boolean held) {
        return row(
                rules,
                (held ? "held" : "copy") + " sudoers",
                s -> s.withRootLocked().fresh("sudoers", "%sudo ALL=(ALL) ALL").old("sudoers", rules));
    }

    @ParameterizedTest
    @MethodSource({"ownFiles", "vendorFiles", "machineFiles", "packageSources", "access"})
    void plans(Situation situation, String expected) {
        assertThat(situation.plan()).isEqualTo(expected);
    }

    @Test
    void anyTextOfAListOrOfSshdIsReadWithoutLoss() {
        List<String> pieces = List.of(
                "deb ",
                "[",
                "]",
                "signed-by=",
                "http://x ",
                "a ",
                "\n",
                "\n\n",
                "\r\n",
                " ",
                "#",
                "URIs: ",
                "Suites:",
                "Match ",
                "User ",
                "Include ",
                "*",
                "AllowUsers ",
                "\\E",
                "=",
                "\"",
                "ListenAddress ",
                "AuthorizedKeysFile ",
                "/etc/",
                "..",
                ",",
                "!");
        Random random = new Random(1);
        for (int round = 0; round < 200; round++) {
            String text =
                    random.ints(30, 0, pieces.size()).mapToObj(pieces::get).collect(Collectors.joining());
            assertThat(AptSource.parse(text, round % 2 == 0).stream()
                            .map(AptSource::text)
                            .collect(Collectors.joining()))
                    .isEqualTo(text);
            assertThat(new Situation().old(SSHD, text).plan()).matches("(copy|held) " + SSHD);
        }
    }
}
