package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;

/** The form of {@code Urls} and {@code Ign}: a count line, then items that each end in NUL LF. */
final class CountedList {
    private CountedList() {}

    /** The items of a file; none if it does not exist. An editor may have dropped the NULs; the count still guards. */
    static List<TextFile.Line> read(String path, String remedy) {
        byte[] bytes = HostFiles.read(path);
        return bytes == null ? List.of() : parse(path, bytes, remedy);
    }

    static List<TextFile.Line> parse(String path, byte[] bytes, String remedy) {
        String text = TextFile.unmarked(bytes).stripLeading();
        boolean terminated = text.indexOf(0) >= 0;
        String[] countAndRest = text.split("[\r\n]", 2);
        List<TextFile.Line> items = new ArrayList<>();
        for (String item :
                countAndRest.length < 2 ? new String[0] : countAndRest[1].split(terminated ? "\0" : "[\r\n]", -1)) {
            if (!item.isBlank()) {
                items.add(new TextFile.Line(
                        path, items.size() + 2, terminated ? item.stripLeading() : TextFile.strip(item)));
            }
        }
        boolean cutOff = terminated && !text.substring(text.lastIndexOf(0) + 1).isBlank();
        if (cutOff || !TextFile.strip(countAndRest[0]).equals(Integer.toString(items.size()))) {
            throw new Failure(
                    "\"" + path + "\" is damaged: its first line does not count the items that follow.\n" + remedy);
        }
        return items;
    }

    static byte[] format(List<String> items) {
        StringBuilder text = new StringBuilder().append(items.size()).append('\n');
        items.forEach(item -> text.append(item).append("\0\n"));
        return OsText.encode(text.toString());
    }
}
