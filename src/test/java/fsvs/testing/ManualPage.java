package fsvs.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;

/** The commands of a page of the manual. */
public final class ManualPage {
    private ManualPage() {}

    /** The shell blocks of each section that has any, by its heading, in order. */
    public static Map<String, String> commands(String page) throws IOException {
        Map<String, String> commands = new LinkedHashMap<>();
        for (String section :
                Files.readString(Sandbox.PROJECT.resolve("docs/" + page)).split("(?m)^#+ ")) {
            Pattern.compile("```sh\n(.*?)```", Pattern.DOTALL)
                    .matcher(section)
                    .results()
                    .forEach(block ->
                            commands.merge(section.lines().findFirst().orElseThrow(), block.group(1), String::concat));
        }
        return commands;
    }
}
