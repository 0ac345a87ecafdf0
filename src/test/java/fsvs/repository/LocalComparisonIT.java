package fsvs.repository;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.UrlList;
import fsvs.posix.Accounts;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Between any two revisions, reading the repository's files finds the changes that svnserve reports. */
class LocalComparisonIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    private Repository open(String url) {
        Access access = new Access(
                box.path(".home").toString(), "", "", box.environment(), Accounts.NUMERIC, null, null, Monitor.SILENT);
        return new Repository(UrlList.EMPTY.with(url).all().getFirst(), access);
    }

    private static Baseline baseline(long revision, Map<TreePath, Node> nodes) {
        return new Baseline() {
            @Override
            public void describe(Report report) {
                report.at(TreePath.ROOT, revision);
            }

            @Override
            public Node node(TreePath path) {
                return nodes.get(path);
            }
        };
    }

    @Test
    void agreesWithTheServer() {
        String url = box.repository();
        box.sh("""
                echo one > one; echo two > two; printf 'link f' > link; : > none; m() { svnmucc -m m -U $URL "$@"; }
                m mkdir d mkdir d/e put one d/e/f put one d/g put none empty put one 'n a.me' put link l propset \\
                    svn:special '*' l
                m put two d/e/f propset svn:unix-mode 0640 d/g propset note text d propset svn:text-time \\
                    2020-01-02T03:04:05.000006Z empty
                m cp 3 d copy put one copy/e/f rm copy/g propdel note d propset svn:unix-mode 0750 ''
                m rm d/g put two d/g rm d/e put one d/e rm empty mkdir empty put two empty/h
                m rm d cp 2 d d rm l put two 'n a.me'""");
        try (Repository local = open(url);
                Repository served = open("svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk")) {
            List<Long> revisions = List.of(1L, 2L, 3L, 4L, 5L, 6L);
            for (long from : revisions) {
                Baseline baseline = baseline(from, local.list(TreePath.ROOT, from, path -> null));
                for (long to : revisions) {
                    Repository.Changes changes = local.changes(baseline, to);
                    assertThat(changes).as("from %d to %d", from, to).isEqualTo(served.changes(baseline, to));
                    assertThat(changes.nodes().isEmpty() && changes.deleted().isEmpty())
                            .isEqualTo(from == to);
                    assertThat(local.addedBetween(from, to)).isEqualTo(served.addedBetween(from, to));
                }
            }
        }
    }
}
