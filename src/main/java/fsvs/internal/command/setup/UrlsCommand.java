package fsvs.internal.command.setup;

import fsvs.config.UrlSpec;
import fsvs.internal.command.Command;
import fsvs.internal.command.ExitStatus;
import fsvs.internal.command.Invocation;
import fsvs.internal.command.output.Verbosity;
import fsvs.posix.HostPaths;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import fsvs.workingcopy.Urls;
import fsvs.workingcopy.WorkingCopy;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@code urls}. */
final class UrlsCommand {
    private static final String PLAIN = "name:%n,prio:%p,target:%t,ro:%R,%u\\n";
    private static final String READABLE =
            "%u\\n\\tname: \"%n\"; priority: %p; current revision: %r; target: %t; readonly:%R\\n";

    static final Command URLS = new Command(
            "urls",
            "URL...\ndump [FORMAT]\nload",
            "Set or show the URLs of the current directory, which makes it a working copy. A URL may be preceded by name:, prio:, target: and readonly: fields with commas between them. In FORMAT, %n %p %t %R %u %r %I are name, priority, target, read-only flag, URL, current revision and internal number.",
            "fsvs urls name:base,prio:10,svn://server/base name:local,prio:5,svn://server/web1",
            List.of(),
            UrlsCommand::run);

    private UrlsCommand() {}

    private static int run(Invocation call) {
        List<String> operands = call.arguments().operands();
        boolean dump = operands.isEmpty() || operands.getFirst().equals("dump");
        // Only a whole URL can start a working copy; what merely shows or changes one also works from below its root.
        boolean starts = !dump
                && (operands.getFirst().equals("load") || operands.stream().anyMatch(UrlSpec::looksLikeUrl));
        try (WorkingCopy copy = starts || call.context().locations().rootOf(HostPaths.real(".")) == null
                ? call.treeAt(".")
                : call.copyHolding(List.of())) {
            Verbosity verbosity = call.verbosity(copy.options());
            if (dump) {
                if (!copy.conf().exists()) {
                    throw new Failure(
                            "No URLs defined for \"" + copy.root() + "\"; \"fsvs urls URL\" makes it a working copy.");
                }
                String format = operands.size() > 1
                        ? call.arguments().operands(2, 2).get(1)
                        : verbosity.isVerbose() ? READABLE : PLAIN;
                copy.urls().all().forEach(url -> call.output().text(format(format, url, copy)));
            } else if (operands.equals(List.of("load"))) {
                int count = Urls.load(copy, call.inputLines());
                if (verbosity.showsLines()) {
                    call.output().line(count + (count == 1 ? " URL" : " URLs") + " loaded.");
                }
            } else {
                Urls.add(copy, operands);
            }
            return ExitStatus.OK;
        }
    }

    private static String format(String format, UrlSpec url, WorkingCopy copy) {
        return Pattern.compile("%.?|\\\\x[0-9a-fA-F]{2}|\\\\.?")
                .matcher(format)
                .replaceAll(found -> Matcher.quoteReplacement(
                        switch (found.group()) {
                            case "%n" -> url.name();
                            case "%p" -> Integer.toString(url.priority());
                            case "%t" -> url.target() == UrlSpec.HEAD ? "HEAD" : Long.toString(url.target());
                            case "%r" -> Long.toString(copy.ledger().header().revisionOf(url.number()));
                            case "%R" -> url.readOnly() ? "1" : "0";
                            case "%u" -> url.shown();
                            case "%I" -> Integer.toString(url.number());
                            case "%%" -> "%";
                            case "\\n", "\\r", "\\t", "\\f", "\\\\" ->
                                found.group().translateEscapes();
                            default -> {
                                if (found.group().length() != 4) {
                                    throw new Failure("Invalid placeholder '" + found.group() + "' in format.");
                                }
                                yield OsText.decode(
                                        HexFormat.of().parseHex(found.group().substring(2)));
                            }
                        }));
    }
}
