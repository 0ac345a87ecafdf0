package fsvs.config;

import fsvs.posix.HostFiles;
import fsvs.tree.Failure;
import fsvs.tree.OsText;
import java.util.ArrayList;
import java.util.List;

/** The form of {@code Urls} and {@code Ign}: items that each end in NUL LF, in {@code Ign} after a line with their count. */
final class CountedList {
    private CountedList() {}

    /** The items of a file; none if it does not exist. An editor may have dropped the NULs. */
    static List<TextFile.Line> read(String path, String remedy) {
        byte[] bytes = HostFiles.read(path);
        return bytes == null ? List.of() : parse(path, bytes, remedy);
    }

    static List<TextFile.Line> parse(String path, byte[] bytes, String remedy) {
        String text = TextFile.unmarked(bytes).stripLeading();
        String[] firstAndRest = text.split("[\r\n]", 2);
        String count = TextFile.strip(firstAndRest[0]);
        boolean counted = !count.isEmpty() && count.chars().allMatch(c -> c >= '0' && c <= '9');
        boolean terminated = text.indexOf(0) >= 0;
        List<TextFile.Line> items = new ArrayList<>();
        for (String item :
                (counted ? text.substring(firstAndRest[0].length()) : text).split(terminated ? "\0" : "[\r\n]", -1)) {
            if (!item.isBlank()) {
                items.add(new TextFile.Line(
                        path,
                        items.size() + (counted ? 2 : 1),
                        terminated ? item.stripLeading() : TextFile.strip(item)));
            }
        }
        boolean cutOff = terminated && !text.substring(text.lastIndexOf(0) + 1).isBlank();
        if (cutOff || (counted && !count.equals(Integer.toString(items.size())))) {
            throw new Failure(
                    "\"" + path + "\" is cut off, or its first line does not count the items that follow.\n" + remedy);
        }
        return items;
    }

    static byte[] format(List<String> items, boolean counted) {
        StringBuilder text = new StringBuilder(counted ? items.size() + "\n" : "");
        items.forEach(item -> text.append(item).append("\0\n"));
        return OsText.encode(text.toString());
    }
}
