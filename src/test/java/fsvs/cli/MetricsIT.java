package fsvs.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import fsvs.hook.Metric;
import fsvs.testing.ManualPage;
import fsvs.testing.ResidentClient;
import fsvs.testing.Sandbox;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code doctor --metrics}. Prometheus's own promtool checks each output. */
class MetricsIT {
    @RegisterExtension
    final Sandbox box = ResidentClient.sandbox();

    @BeforeEach
    void findPromtool() {
        box.environment().merge("PATH", ":/opt/fsvs-test-tools/prometheus/usr/bin", String::concat);
    }

    /** The values by name and labels, without the prefix and the root. */
    private Map<String, Long> metrics(String arguments) {
        return box.sh("fsvs doctor --metrics " + arguments
                        + " > out.prom; promtool check metrics < out.prom >&2; grep -v '^#' out.prom")
                .lines()
                .map(line -> line.replaceFirst("^fsvs_(\\w+)\\{root=\"[^\"]*\"(?:,\\w+=\"([^\"]*)\")?}", "$1:$2")
                        .split(" "))
                .collect(Collectors.toMap(
                        fields -> fields[0].replaceFirst(":$", ""), fields -> Long.parseLong(fields[1])));
    }

    private static List<String> unreadable(Map<String, Long> metrics) {
        assertThat(metrics.keySet())
                .filteredOn(name -> name.startsWith("readable:"))
                .hasSize(6);
        return metrics.keySet().stream()
                .filter(name -> name.startsWith("readable:") && metrics.get(name) == 0)
                .map(name -> name.substring("readable:".length()))
                .sorted()
                .toList();
    }

    @Test
    void itCountsChangesConflictsSecretsAndSkippedEntries() {
        box.repository();
        box.sh("""
                mkdir -p a/d a/vault
                echo 1 | tee a/f a/g a/gone a/shadow a/vault/x a/vault/y
                chmod 600 a/shadow
                chmod 700 a/vault
                fsvs setup a $URL; echo theirs > theirs; svnmucc -m other put theirs $URL/f; echo mine > a/f
                printf 2020-01-01T00:00:00.000000Z > date
                svnadmin setrevprop repo -r $(svnlook youngest repo) svn:date date
                fsvs hook daily a || true; fsvs update -o conflict=both a || true; echo 22 > a/g; rm a/gone
                svn mkdir -m elsewhere file://$BOX/repo/other; rm a/f.*
                """);
        Map<String, Long> metrics = metrics("a");
        assertThat(unreadable(metrics)).isEmpty();
        assertThat(metrics)
                .containsAllEntriesOf(Map.of(
                        "conflicts",
                        1L,
                        "secrets_left_out",
                        2L,
                        "uncommitted_changes",
                        3L,
                        "hook_failed:daily",
                        1L,
                        "hook_skipped_entries:daily",
                        1L,
                        "hook_failed:pre-install",
                        0L,
                        "last_commit_timestamp_seconds",
                        1577836800L));
        assertThat(metrics.get("last_commit_age_seconds"))
                .isCloseTo(Instant.now().getEpochSecond() - 1577836800, within(120L));
    }

    @Test
    void aHookThatIsLockedOutMisconfiguredOrOutOfTimeIsRecordedAndASilentServerHidesNothingElse() throws IOException {
        box.repository();
        box.sh("""
                mkdir a
                fsvs setup a $URL
                echo 1 > a/f
                flock spool/*/*/*/lock fsvs hook post-install -o lock_timeout=0 a
                config=$(echo conf/*/config)
                cp $config good
                echo path=garbage >> $config
                fsvs hook post-install a
                cp good $config
                fsvs hook post-install a; echo 22 > a/f
                """);
        try (ServerSocket silent = new ServerSocket(0, 5, InetAddress.getLoopbackAddress())) {
            // What hangs is left behind, so each of these needs a process of its own.
            box.sh("ln -sf $EXECUTABLE .bin/fsvs; cd a; echo svn://127.0.0.1:" + silent.getLocalPort()
                    + "/trunk | fsvs urls load; fsvs hook pre-install -o hook_timeout=2 .");
            Map<String, Long> metrics = metrics("-o hook_timeout=5 a");
            assertThat(unreadable(metrics)).containsExactly("repository");
            assertThat(metrics)
                    .doesNotContainKey("last_commit_age_seconds")
                    .containsAllEntriesOf(Map.of(
                            "hook_failed:post-install",
                            0L,
                            "hook_failures_total:post-install",
                            2L,
                            "hook_failed:pre-install",
                            1L,
                            "hook_failures_total:pre-install",
                            1L,
                            "hook_last_success_timestamp_seconds:pre-install",
                            0L));
            assertThat(metrics.get("hook_last_success_timestamp_seconds:post-install"))
                    .isPositive();
        }
    }

    @Test
    void itShowsAMirrorsLagAndSaysWhatItCannotRead() {
        box.sh("""
                mkdir a
                fsvs setup a
                cd a
                fsvs mirror add --secrets plain usb ../usb
                mv ../usb ../unplugged
                echo 1 > f
                fsvs hook daily .""");
        assertThat(metrics("a"))
                .containsKey("mirror_lag_seconds:usb")
                .containsAllEntriesOf(Map.of(
                        "mirror_lag_revisions:usb",
                        1L,
                        "mirror_stuck:usb",
                        1L,
                        "hook_failed:daily",
                        0L,
                        "uncommitted_changes",
                        0L));
        box.sh("mv repos away");
        assertThat(unreadable(metrics("a"))).containsExactly("mirrors", "repository");
        box.sh("mv away repos; truncate -s 20 spool/*/*/*/{dir,hooks}");
        assertThat(unreadable(metrics("a"))).containsExactly("hooks", "spool", "tree");
        box.sh("rm -r spool");
        assertThat(unreadable(metrics("a"))).containsExactly("spool", "tree");
        box.sh("echo path=garbage > conf/config");
        assertThat(unreadable(metrics("a"))).hasSize(6);
    }

    @Test
    void aRootOfAnyBytesStaysOneLabel() {
        box.environment().put("NAME", "a\"} 1\nb\\ é");
        assertThat(box.sh("""
                tree=$NAME$'\\xff'; mkdir "$tree"; fsvs setup -q "$tree" >&2; fsvs doctor --metrics "$tree" > out.prom
                promtool check metrics < out.prom; grep ^fsvs_conflicts out.prom
                """))
                .isEqualTo("fsvs_conflicts{root=\"" + box.path("") + "/a\\\"} 1\\\\x0ab\\\\ é\\\\xff\"} 0\n");
    }

    @Test
    void theManualsCommandsAndRulesWork() throws IOException {
        box.sh("mkdir etc textfiles; fsvs setup etc");
        box.sh(String.join("", ManualPage.commands("monitoring.md").values())
                .replace(" /etc", " etc")
                .replace("/var/lib/prometheus/node-exporter", "textfiles"));
        String page = Files.readString(Sandbox.PROJECT.resolve("docs/monitoring.md"));
        Files.writeString(box.path("rules.yml"), page.replaceFirst("(?s).*```yaml\n(.*?)```.*", "$1"));
        assertThat(box.sh("promtool check metrics < textfiles/fsvs.prom; promtool check rules rules.yml"))
                .contains("SUCCESS: 4 rules");
        assertThat(Pattern.compile("fsvs_\\w+")
                        .matcher(page)
                        .results()
                        .map(MatchResult::group)
                        .collect(Collectors.toSet()))
                .isEqualTo(Stream.of(Metric.values()).map(Metric::exposedName).collect(Collectors.toSet()));
    }
}
