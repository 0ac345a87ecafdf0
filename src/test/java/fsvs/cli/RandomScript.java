package fsvs.cli;

import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A seeded sequence of edits and of FSVS's commands, flags, options and patterns, for {@link Twins}. Each step's guard keeps
 * it clear of what docs/differences.md lists.
 */
final class RandomScript {
    /** Every edit moves the mtime of its entry and of its directory, since FSVS in C sees nothing else. */
    private static final String START = """
        edited() { later "$@" "$(dirname "$1")"; }
        put() { [ -d "$(dirname "$1")" ] && [ ! -d "$1" ] && [ ! -L "$1" ] || return 0; seq $2 > "$1"; edited "$1"; }
        in_repository() { svnlook proplist $BOX/repo "trunk/$1" >/dev/null 2>&1; }
        none() { ! $PROGRAM st -v | grep -q "$1"; }
        reachable() { [ -d "$(dirname "$1")" ]; }
        # With a filter, or while an entry is added, FSVS does not tell whether a directory has new entries.
        ORDER=tidy; added=; filtered=
        tidy() {
          # Our diff also tells of metadata, that of directories too, and keeps patch away from links and devices.
              grep -q '^[-+ ]MTime: ' $1 || sed -i -E '/^([-+](Mode|Owner|Group): |diff -u )/d' $1
              sed -i 's/^@@ special entry @@$/@@ -1 +1 @@/' $1
              # It names a revision even when it has nothing to put back.
          [ $(wc -l < $1) != 1 ] || sed -i '/^Reverting/d' $1
          sed -i -E 's/^([dn]\\S{3}) +[0-9]+  /\\1 SIZE /; /^(Changed paths:|  )$/d' $1
          if [ -z "$added$filtered" ]; then sort $1; return; fi
          sed -E 's/^\\x1b\\[1;34m//; /^\\S+ +dir  /{ s/^(\\S{2}|\\S{4})[C.][?.]  /\\1..  /; /^\\.+ /d }'"${filtered:+; /^n/d}" $1 | sort
        }
        st() { filtered=$([[ " $* " != *" -f "* ]] || echo yes) f st "$@"; }
        # FSVS lists an entry that was deleted and made again as replaced, and a directory whose mtime it has only put back.
        removed=
        incoming() {
          (cd ../b; added= f "$@") | awk -v removed="$removed" -v command=$1 '
            command == "rs" { sub(/ dev  /, "   0  ") }
            /^.... +dir  / { $0 = substr($0, 1, 1) "." substr($0, 3) }
            /^\\.\\.\\.\\. / || (/^[.DNR]... / && (command == "rs" || !/^D/) && index(removed, "<" substr($0, 17) ">")) { next }
            { print }'
        }
        note_removal() { removed+=$(find "$1" -printf '<%p>' 2>/dev/null || true); }
        export FSVS_CHANGE_CHECK=file_mtime,dir
        mkdir -p d/e k; seq 9 > a; seq 3 > d/a; seq 4 > d/e/a; seq 5 > k/x; ln -s a l; later a d/a d/e/a k/x l d/e d k .
        $PROGRAM ci -m first >/dev/null; (cd ../b; $PROGRAM co $URL >/dev/null)
        """;

    private static final List<String> DIRECTORIES = List.of("d", "d/e", "k", "n", "n/o");
    private static final List<String> FILES =
            List.of("a", "b.tmp", ".h", "d/a", "d/c.tmp", "d/e/a", "d/e/B", "k/x", "'k/y z'", "n/a", "n/o/p.tmp");
    private static final List<String> LINKS = List.of("l", "d/l");

    private static final String THERE = "[ -e \"$p\" -o -L \"$p\" ]";
    private static final String REACHABLE = "reachable \"$p\"";
    private static final String VERSIONED = REACHABLE + " && in_repository \"$p\"";

    private final Random random;

    private RandomScript(long seed) {
        // Random's first values are alike for neighbouring seeds.
        this.random = new Random(new SplittableRandom(seed).nextLong());
    }

    static String of(long seed, int steps) {
        RandomScript script = new RandomScript(seed);
        return START + Stream.generate(script::step).limit(steps).collect(Collectors.joining("\n", "", "\nf st\n"));
    }

    /** Tries random patterns on a fixed tree of new entries. */
    static String ofPatterns(long seed, int patterns) {
        RandomScript script = new RandomScript(seed);
        return """
        mkdir -p a/b/a a/.c B/a b; touch a/a a/ab a/b/b a/b/a/a.b a/.c/a B/b B/a/B b/a .c ab a.b 'a b' 'a*' 'a+' '[a]' a-b
        chmod 600 ab a/a; chmod 700 B; later .
        """
                + Stream.generate(() -> "f ignore test " + script.wildPattern())
                        .limit(patterns)
                        .collect(Collectors.joining("\n", "", "\n"));
    }

    private String wildPattern() {
        String name = Stream.generate(() -> any(
                        "a", "b", "B", "a", "b", "*", "*", "**", "/", "/", "/**/", ".", "c", " ", "+", "-", "[ab]",
                        "[a-c]", "[A-Z]", "\\*", "\\[", "]", "[*]", "[]a]"))
                .limit(1 + random.nextInt(4))
                .collect(Collectors.joining());
        return any(
                        "",
                        "",
                        "",
                        "nocase,",
                        "insens,",
                        "dironly,",
                        "mode:077:0,",
                        "m:0700:0600,",
                        "take,",
                        "nocase,dironly,")
                + any("./", "./", "./", "/**", "/**/", "$PWD/") + "'" + name + (name.matches(".*/") ? "a" : "") + "'";
    }

    private String step() {
        return switch (random.nextInt(10)) {
            case 0, 1, 2, 3 -> edit();
            case 4, 5, 6 -> question();
            default -> change();
        };
    }

    private String edit() {
        return switch (random.nextInt(10)) {
            case 9 ->
                "note_removal t; rm -rf t; " + any("echo t > t", "mkdir t", "ln -s a t", "mknod t c 1 3")
                        + "; edited t";
            case 0, 1, 2 -> "put " + any(FILES) + " " + random.nextInt(12);
            case 3 ->
                on(any(DIRECTORIES), "[ ! -e \"$p\" -a -d \"$(dirname \"$p\")\" ]", "mkdir \"$p\"; edited \"$p\"");
            case 4 -> on(path(), THERE, "note_removal \"$p\"; rm -r \"$p\"; later \"$(dirname \"$p\")\"");
            case 5 ->
                on(
                        any(LINKS),
                        "[ -d \"$(dirname \"$p\")\" ]",
                        "ln -sfn " + any("a", "e", "nowhere") + " \"$p\"; edited \"$p\"");
            case 6 ->
                on(
                        path(),
                        "[ -e \"$p\" -a ! -L \"$p\" ]",
                        "chmod " + any("700", "755", "775") + " \"$p\"; later \"$p\"");
            case 7 ->
                on(path(), THERE, "chown -h " + random.nextInt(3) + ":" + random.nextInt(3) + " \"$p\"; later \"$p\"");
            default -> on(path(), THERE, "later \"$p\"");
        };
    }

    private String question() {
        return switch (random.nextInt(15)) {
            case 12 ->
                on(any(FILES), VERSIONED + " && none '^d'", "in_order info \"$p\" | grep -v 'Flags:\\|Status:\\|Dev:'");
            case 13 -> "f log -v -r " + any("HEAD", "2", "2:HEAD", "HEAD:1");
            case 14 ->
                any(
                        "[ -n \"$removed\" ] || f diff -r 2:HEAD",
                        "f urls dump '%r %t\\n'",
                        "f st -o stop_change=yes -f " + any("new", "deleted", "mode"));
            case 0, 1 -> "st" + statusFlags();
            case 2 -> "[ -n \"$added\" ] || f st -o dir_exclude_mtime=yes";
            case 3, 4 -> on(path(), REACHABLE, "st" + statusFlags() + " \"$p\"");
            case 5 -> on(any(DIRECTORIES), "[ -d \"$p\" ]", "(cd \"$p\"; st" + statusFlags() + ")");
            case 6 ->
                "if none '^[dR]'; then "
                        + any(
                                "f diff",
                                on(path(), REACHABLE, "f diff \"$p\""),
                                on(any(FILES), REACHABLE, "f diff -v \"$p\""))
                        + "; fi";
            case 7 ->
                on(
                        path(),
                        VERSIONED,
                        "in_order log" + maybe(" -o limit=2") + maybe(" -o log_output=normal") + " \"$p\"");
            case 8 -> on(any(FILES), VERSIONED, "f cat" + maybe(" -r HEAD") + " \"$p\"");
            case 9 -> on(path(), THERE, any("f pl -v", "f pg one") + " \"$p\"");
            case 10 ->
                "f "
                        + any(
                                "groups test",
                                "groups test -v",
                                "ignore test " + pattern(),
                                "ignore dump",
                                "ignore dump -v");
            default -> "incoming rs" + maybe(" -q");
        };
    }

    private String statusFlags() {
        String flags = Stream.generate(() -> any(
                        " -N",
                        " -C",
                        " -C -C",
                        " -q",
                        " -f "
                                + any(
                                        "new",
                                        "deleted",
                                        "text",
                                        "meta",
                                        "mtime",
                                        "owner",
                                        "group",
                                        "mode",
                                        "changed",
                                        "new,meta"),
                        " -o path=" + any("wcroot", "absolute", "parameter"),
                        " -o verbose="
                                + any(
                                        "none,changes,size,path",
                                        "none,status,size,name",
                                        "url",
                                        "group",
                                        "copyfrom",
                                        "time"),
                        " -o all_removed=no",
                        " -o stat_color=yes",
                        " -o change_check=allfiles"))
                .limit(random.nextInt(3))
                .distinct()
                .collect(Collectors.joining());
        // Verbose twice over, we show more columns.
        return flags.contains("verbose")
                ? flags.replace(" -q", "")
                : any(flags, flags, flags, " -v" + flags, flags + " -v");
    }

    private String change() {
        return switch (random.nextInt(16)) {
            case 14 ->
                on(
                        any(FILES),
                        THERE + " && none '^[dn]'",
                        "(cd \"$(dirname \"$p\")\"; f ci -m here" + maybe(" -N") + maybe(" -f text") + ")");
            case 15 ->
                on(
                        any(DIRECTORIES),
                        "[ -d \"$p\" ]",
                        "(cd \"$p\"; f ri " + any("'*.tmp'", "../a", "./B", "'**/a'") + "; in_order ignore dump)");
            case 12 ->
                on(
                        any("a", "d/e", "k"),
                        VERSIONED + " && [ -e \"$p\" -a ! -e c ] && ! in_repository c && none '^[Dd]'",
                        "cp -a \"$p\" c; later .; added=yes; f cp \"$p\" c; f cp");
            case 13 -> "(cd ../b; f up -q; f sync-repos -q)";
            case 0, 1 -> "if none '^n....!'; then f ci -m all" + maybe(" -q") + "; added=; fi";
            case 2 -> on(path(), THERE + " && none '^n....!'", "f ci -m part \"$p\"");
            case 3 -> on(path(), THERE + " && ! in_repository \"$p\"", "added=yes; f add \"$p\"");
            case 4 ->
                on(
                        any(FILES),
                        THERE + " && in_repository \"$p\"",
                        "note_removal \"$p\"; f unversion \"$p\"; later \"$(dirname \"$p\")\"");
            case 5, 6 -> on(path(), VERSIONED + " && none '^[dn]\\|^...P'", "f revert" + maybe(" -R") + " \"$p\"");
            case 7 ->
                on(
                        any(any(List.of(FILES, LINKS))),
                        THERE,
                        "in_repository \"$p\" || added=yes; f ps " + any("one", "two") + " " + any("1", "'a b'")
                                + " \"$p\"");
            case 8 -> on(path(), THERE + " && in_repository \"$p\"", "f pd one \"$p\"");
            case 9 -> "f ignore " + any("", "prepend ", "append ") + pattern();
            default -> "incoming up" + maybe(" -q") + maybe(" -r 2") + "; (cd ../b; f st -f text)";
        };
    }

    private String pattern() {
        String shell = "./" + any("", "", "**/", "*/", "d/", "d/**/", "[dk]/")
                + any("a", "*.tmp", "**.tmp", "*", "**", "b", "[a-c]*", "o", "e/*", ".h");
        return "'" + any("", "", "", "take,", "nocase,", "dironly,", "m:020:020,", "t,")
                + any(
                        shell,
                        shell,
                        shell,
                        "/**" + shell.substring(1),
                        "PCRE:" + any("./d/.*\\.tmp$", "./[kn]", ".*/a$"))
                + "'";
    }

    private static String on(String path, String guard, String action) {
        return "p=" + path + "; if " + guard + "; then " + action + "; fi";
    }

    private String path() {
        return any(any(List.of(FILES, FILES, FILES, DIRECTORIES, DIRECTORIES, LINKS)));
    }

    private String maybe(String text) {
        return random.nextInt(3) == 0 ? text : "";
    }

    private String any(String... choices) {
        return any(List.of(choices));
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
