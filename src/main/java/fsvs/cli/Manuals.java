package fsvs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import java.util.Map;
import picocli.AutoComplete;

/** Writes the manual pages and shell completions, all from the command definitions. The build runs it. */
public final class Manuals {
    /** picocli's script turns the completion of file names off, and puts a space after {@code -o NAME=}. */
    private static final String BASH = """

            _fsvs() {
                _complete_fsvs
                compopt -o default 2>/dev/null
                [ "$3" != -o ] || compopt -o nospace 2>/dev/null
                return 0
            }
            complete -o default -F _fsvs fsvs
            """;

    /** zsh loads the file at the first Tab, which must be answered too. */
    private static final String ZSH = "\n_bash_complete -o default -F _complete_fsvs\n";

    private Manuals() {}

    /** The argument is the image's {@code share} directory. */
    public static void main(String[] arguments) {
        String completion = AutoComplete.bash("fsvs", PicocliModels.tree());
        Map.of(
                        "man/man1/fsvs.1",
                        ManualPages.commands(),
                        "man/man5/fsvs-options.5",
                        ManualPages.options(),
                        "bash-completion/completions/fsvs",
                        completion + BASH,
                        "zsh/vendor-completions/_fsvs",
                        "#compdef fsvs\n" + completion + ZSH)
                .forEach((name, text) -> {
                    String file = HostPaths.join(arguments[0], name);
                    HostFiles.makeDirectories(HostPaths.parent(file), 0755, 0755);
                    HostFiles.replace(file, 0644, text.getBytes(UTF_8));
                });
    }
}
