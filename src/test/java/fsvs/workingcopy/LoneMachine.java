package fsvs.workingcopy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import fsvs.cli.Resident;
import fsvs.disk.Disk;
import fsvs.posix.Accounts;
import fsvs.posix.HostFiles;
import fsvs.repository.AclText;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Fidelity;
import fsvs.tree.Metadata;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;

/**
 * The host of {@link PrivateHistoryModel}: a softroot with a private repository, whose commands run in this process. Each
 * path of its /etc belongs to one account for good, so every file and every revision can be checked by name.
 */
final class LoneMachine {
    static final Map<String, String> OWNERS =
            new TreeMap<>(Map.of("a", "store", "b", "root", "d/a", "relay", "d/b", "store", "m/a", "relay"));

    /** The file whose ACL lets the account relay read it. */
    static final String WITH_ACL = "b";

    private static final List<String> ACCOUNTS = List.of("store", "relay", "idle");

    final List<String> story = new ArrayList<>();
    private final Sandbox box;
    private final Path output;

    /** @param output the file to which this process's standard output and error are appended */
    LoneMachine(Sandbox box, Path output) {
        this.box = box;
        this.output = output;
    }

    /** A path in its /etc. */
    String at(String path) {
        return box.path("host/etc").resolve(path).normalize().toString();
    }

    boolean has(String path) {
        return Files.exists(Path.of(at(path)));
    }

    String read(String path) {
        try {
            return has(path) ? Files.readString(Path.of(at(path))) : "";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Runs a script of the user in /etc. */
    void sh(String script) {
        story.add("$ " + script);
        box.sh("cd host/etc; " + script);
    }

    /** Runs a command, which may refuse, and returns whether it was carried out. */
    boolean fsvs(String... words) {
        try {
            Files.write(output, new byte[0]);
            int status = Resident.run(
                    List.of(words), Map.of("FSVS_SOFTROOT", box.path("host").toString()));
            String said = Files.readString(output, ISO_8859_1);
            story.add(("$ fsvs " + String.join(" ", words) + "\n" + said + "exit " + status)
                    .replace(box.path("") + "/", ""));
            assertThat(said).doesNotContain("Internal error");
            return status < 2;
        } catch (IOException | InterruptedException | ExecutionException e) {
            throw new AssertionError(e);
        }
    }

    String repository() {
        String folder = box.path("host/var/lib/fsvs").toString();
        return HostFiles.list(folder).stream()
                .filter(name -> name.matches("[0-9a-f]{32}"))
                .map(name -> folder + "/" + name)
                .findFirst()
                .orElseThrow();
    }

    DumpedHistory history() {
        Result dump = box.run("exec svnadmin dump -q " + repository()).ok();
        return DumpedHistory.parse(new String(OsText.encode(dump.out()), ISO_8859_1));
    }

    /** The number of an account in the present passwd or group; -1 if it has none. */
    int idIn(String file, String account) {
        return read(file)
                .lines()
                .filter(line -> line.startsWith(account + ":"))
                .mapToInt(line -> Integer.parseInt(line.split(":", -1)[2]))
                .findFirst()
                .orElse(-1);
    }

    /** Deals the numbers out anew, among users and among groups, and touches no other file. */
    void writeAccounts(Random random) {
        StringBuilder script = new StringBuilder();
        for (String file : List.of("passwd", "group")) {
            List<Integer> ids = new ArrayList<>(List.of(4001, 4002, 4003));
            Collections.shuffle(ids, random);
            script.append("printf '%s\\n' root:x:0:");
            ACCOUNTS.forEach(account -> script.append(" " + account + ":x:" + ids.removeLast() + ":"));
            script.append(" > " + file + "; ");
        }
        sh(script.toString());
    }

    /** The script that gives a file to its account. */
    String giving(String path) {
        String owner = OWNERS.get(path);
        return "chown " + idIn("passwd", owner) + ":" + idIn("group", owner) + " " + path + "; "
                + (path.equals(WITH_ACL)
                        ? "setfacl --set u::rw,g::r,o::r,u:" + idIn("passwd", "relay") + ":r " + path + "; "
                        : "");
    }

    List<String> presentFiles() {
        return OWNERS.keySet().stream().filter(this::has).toList();
    }

    void requireOwnersByName() {
        try (Disk disk = new Disk(at(""), Fidelity.FULL)) {
            for (String path : presentFiles()) {
                Metadata metadata = disk.find(TreePath.of(path)).metadata();
                String owner = OWNERS.get(path);
                assertThat(List.of(metadata.uid(), metadata.gid()))
                        .as("%s belongs to %s", path, owner)
                        .containsExactly(idIn("passwd", owner), idIn("group", owner));
                Bytes acl = metadata.get(Attribute.ACCESS_ACL);
                if (acl != null) {
                    assertThat(AclText.encode(acl, Accounts.NUMERIC))
                            .as("the ACL of %s names relay", path)
                            .contains("user:" + idIn("passwd", "relay") + ":");
                }
            }
        }
    }
}
