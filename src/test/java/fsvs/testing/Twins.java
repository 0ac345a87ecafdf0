package fsvs.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs one script through FSVS in C and through ours, each in a sandbox of its own, so that a test can compare what
 * they did. Scripts say {@code f} for the program, start in the working copy {@code a}, and have an empty {@code b}.
 */
public final class Twins {
    /** Prints each call with its sorted output and its status. FSVS in C sees only whole seconds, so edits use {@code later}. */
    private static final String PRELUDE = """
            svnadmin create repo; URL=file://$BOX/repo/trunk; svn -q mkdir -m init $URL; mkdir a b; cd a
            f() {
                echo "\\$ $*"
                local status=0
                $PROGRAM "$@" >$BOX/.out 2>>$BOX/.err || status=$?
                as_in_c "$@"
                ${ORDER:-sort} $BOX/.out
                echo "[$status]"
            }
            in_order() { ORDER=cat f "$@"; }
            # Our diff also says what changed in the metadata, and keeps patch away from a link.
            as_in_c() {
                [ "$1" = diff ] || return 0
                local verbose=; case " $* " in *" -v "*) verbose=1 ;; esac
                awk -v verbose=$verbose '
                    /^diff -u / { name = $NF; sub(/[.](local|r[0-9]+)$/, "", name); typed = 0 }
                    /^(Type changed|Completely replaced)/ { typed = 1 }
                    /^@@ special entry @@$/ { $0 = "@@ -1 +1 @@" }
                    /^diff -u / && system("test -d \\"" name "\\" -a ! -L \\"" name "\\"") == 0 { typed = 1; next }
                    /^[-+ ](Type|Mode|MTime|Owner|Group): / && (typed || !verbose) { next }
                    { print }' $BOX/.out > $BOX/.plain
                mv $BOX/.plain $BOX/.out
            }
            clock=1000000000
            later() { clock=$((clock + 1000)); touch -h -d @$clock "$@"; }
            $PROGRAM urls $URL
            """;

    /** The trees, and the repository as other clients see it. Only we give the root metadata, and have properties of our own. */
    private static final String STATE = """

            cd $BOX; echo TREES
            find a b -mindepth 1 \\( -type d -printf '%p dir %m %U:%G\\n' -o -printf '%p %y %m %U:%G %s %l\\n' \\
                \\) | sort
            find a b -type f -exec md5sum {} + | sort
            echo REPOSITORY; svnadmin verify -q repo; svnlook youngest repo
            svn proplist -R -v --xml file://$BOX/repo | python3 -c '
            import sys, xml.etree.ElementTree as xml
            for line in sorted(target.get("path") + " " + p.get("name") + "=" + repr(p.text) for target in xml.parse(sys.stdin).getroot() for p in target
                               if p.get("name") not in ("fsvs:mtime", "svn:text-time") and not target.get("path").endswith(("/trunk", "/deep"))): print(line)'
            svnlook tree --full-paths repo | sort | tee paths
            grep -v '/$' paths | sed "s,^,file://$BOX/repo/," | xargs -r svn cat | md5sum
            """;

    private Twins() {}

    /**
     * Asserts that both programs print the same, exit the same, and leave the same trees and repository. Ours is the
     * {@link ResidentClient}.
     */
    public static void agreeOn(String script) {
        agreeOn(script, ResidentClient::sandbox);
    }

    /** As {@link #agreeOn(String)}, with the built executable. */
    public static void executablesAgreeOn(String script) {
        agreeOn(script, Sandbox::new);
    }

    /**
     * How far a script went alike.
     *
     * @param commands how many were compared
     * @param difference the first command that differed, with what each program did; empty if none did
     */
    public record Agreement(int commands, String difference) {}

    /** Compares command by command. Nothing counts after the first difference, or once FSVS in C has broken down. */
    public static Agreement compare(String script) {
        CompletableFuture<List<String>> running =
                CompletableFuture.supplyAsync(() -> transcript("cfsvs", script, Sandbox::new));
        List<String> ours = commands(transcript("fsvs", script, ResidentClient::sandbox));
        List<String> theirs = commands(running.join());
        int at = 0;
        for (; at < theirs.size() && !isBreakdown(theirs.get(at), ours.get(at)); at++) {
            if (!theirs.get(at).equals(ours.get(at))) {
                return new Agreement(at, "FSVS in C:\n" + theirs.get(at) + "ours:\n" + ours.get(at));
            }
        }
        return new Agreement(at, "");
    }

    /** A crash, or a commit that fails although nothing is in conflict. */
    private static boolean isBreakdown(String theirs, String ours) {
        return theirs.matches("(?s).*\n\\[1[3-9]\\d]\n.*")
                || (theirs.startsWith("$ ci ") && theirs.contains("\n[2]\n") && ours.contains("\n[0]\n"));
    }

    private static List<String> commands(List<String> transcript) {
        return List.of((String.join("\n", transcript) + "\n").split("(?m)^(?=\\$ |TREES$|REPOSITORY$)"));
    }

    private static void agreeOn(String script, Supplier<Sandbox> home) {
        CompletableFuture<List<String>> theirs =
                CompletableFuture.supplyAsync(() -> transcript("cfsvs", script, Sandbox::new));
        List<String> ours = transcript("fsvs", script, home);
        List<String> differences = com.github.difflib.UnifiedDiffUtils.generateUnifiedDiff(
                        "FSVS in C", "ours", theirs.join(), com.github.difflib.DiffUtils.diff(theirs.join(), ours), 0)
                .stream()
                .map(line -> {
                    Matcher hunk = Pattern.compile("@@ -(\\d+)").matcher(line);
                    return hunk.lookingAt()
                            ? theirs.join().subList(0, Integer.parseInt(hunk.group(1)) - 1).reversed().stream()
                                    .filter(one -> one.matches("\\$ .*|TREES|REPOSITORY"))
                                    .findFirst()
                                    .orElse(line)
                            : line;
                })
                .toList();
        assertThat(String.join("\n", differences)).isEmpty();
        assertThat(ours).contains("[0]", "REPOSITORY");
    }

    private static List<String> transcript(String program, String script, Supplier<Sandbox> home) {
        try (Sandbox box = home.get()) {
            box.environment().put("PROGRAM", program);
            return box.sh(PRELUDE + script + STATE)
                    .replace(box.path("").toString(), "BOX")
                    .lines()
                    .map(line -> line.replaceAll(
                                    "\\d{4}-\\d\\d-\\d\\dT[0-9:.]+Z|\\w{3} \\w{3} [ \\d]\\d [\\d:]{8} 20[2-9]\\d",
                                    "TIME")
                            .replaceAll("(Inode: +\t)\\d+", "$1N")
                            .replaceAll("BOX/(spool|conf)/[0-9a-f/]+", "$1")
                            .replaceAll("\\S*/(fsvs\\.[^ ]+)", "TEMPORARY"))
                    // The root's own line differs by design: see docs/differences.md.
                    .filter(line -> !line.matches("\\S{4,6} +(dir|0) +(\\.|BOX/[ab])"))
                    .toList();
        }
    }
}
