package fsvs.repository;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Revision;
import fsvs.testing.Library;
import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkup;
import fsvs.workingcopy.History;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The search by date, through the files of a repository and through a server that hides some revisions or none. */
class DateSearchIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @ParameterizedTest
    @ValueSource(strings = {"local", "server", "partly readable"})
    void aCommitFrom1970MisleadsNoSearchAndIsNamed(String way) {
        String url = box.repository();
        box.sh("""
                for path in trunk/2 other trunk/4 trunk/5 trunk/6 trunk/7 trunk/8; do
                    svn -q mkdir -m m ${URL%trunk}$path
                done
                for r in $(seq 8); do
                    printf $((r == 4 ? 1970 : 2020))-0$r-01T00:00:00.000000Z > date
                    svnadmin setrevprop repo -r $r svn:date date
                done""");
        if (way.equals("partly readable")) {
            box.sh("""
                    printf '[general]\\nanon-access = read\\nauthz-db = authz\\n' > repo/conf/svnserve.conf
                    printf '[/]\\n* = r\\n[/other]\\n* =\\n' > repo/conf/authz""");
        }
        Library fsvs = new Library(box);
        fsvs.checkout("t", way.equals("local") ? url : "svn://127.0.0.1:" + Servers.svnserve(box) + "/trunk");
        assertThat(Stream.of("01", "02", "04", "05", "09")
                        .map(month -> fsvs.with(
                                "t",
                                copy -> History.entries(copy, TreePath.ROOT, Revision.parse("{2020-" + month + "-15}"))
                                        .lastKey()
                                        .toString())))
                .containsExactly("", "2", "2", "5", "8");
        assertThat(fsvs.with("t", Checkup::repositories)).contains("revision 4 (1970-04-01");
    }
}
