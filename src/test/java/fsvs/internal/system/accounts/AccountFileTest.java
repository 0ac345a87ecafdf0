package fsvs.internal.system.accounts;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.OsText;
import java.nio.ByteBuffer;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccountFileTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
        root:x:0:0::/root:/bin/sh | root=0
        "  adm:x:4:"              | adm=4
        big:x:4294967294:         | big=4294967294
        none:x:4294967295:        | ""
        huge:x:99999999999:       | ""
        "#old:x:5:"               | ""
        +nis:x:6:                 | ""
        :x:7:                     | ""
        minus:x:-1:               | ""
        short:x                   | ""
        """)
    void onlyAccountsAreRead(String line, String expected) {
        assertThat(AccountFile.parse(OsText.encode("\n" + line + "\n\n")).stream()
                        .map(account -> account.name() + "=" + Integer.toUnsignedString(account.id()))
                        .collect(Collectors.joining()))
                .isEqualTo(expected);
    }

    @Property(seed = "26", tries = 200)
    void aTableOfAnyTextIsStoredAsItIs(@ForAll @Chars({'a', 'b', ':', '1', '4', '\n', '\r', '#', ' '}) String text) {
        AccountTable table = AccountTable.parse(OsText.encode(text + "\nlast:x:4294967290:"), OsText.encode(text));
        byte[] stored = table.encode(new Encoder()).toArray();
        assertThat(AccountTable.decode(new Decoder(ByteBuffer.wrap(stored), 0))).isEqualTo(table);
        assertThat(table.users().id("last")).isEqualTo(-6);
    }
}
