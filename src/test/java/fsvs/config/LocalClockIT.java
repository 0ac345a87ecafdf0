package fsvs.config;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Library;
import fsvs.testing.Result;
import fsvs.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Dates are read and printed in the zone that the C library sees, however that is named. */
class LocalClockIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "export TZ=CET-1CEST,M3.5.0,M10.5.0/3",
                "export TZ=:$BOX/zones/Here",
                "export TZ=Here TZDIR=$BOX/zones",
                "unset TZ; mount -t tmpfs none /etc; cp zones/Here /etc/localtime"
            })
    void summerAndWinterInBerlin(String zone) {
        Library fsvs = new Library(box);
        fsvs.checkout("t", box.repository());
        for (String text : List.of("winter", "summer", "later")) {
            box.sh("echo " + text + " > t/x; touch -d '2020-07-01 10:00Z' t/x");
            fsvs.commit("t");
        }
        box.sh("""
                mkdir zones; cp /usr/share/zoneinfo/Europe/Berlin zones/Here; r=0
                for time in 01-01T00:00 01-15T10:59 01-15T11:01 07-01T10:01; do
                    printf 2020-$time:00.000000Z > date; svnadmin setrevprop repo -r $((++r)) svn:date date
                done""");
        Result result = box.withMounts(zone + """

                for date in '2020-01-15 12:00' '2020-07-01 12:00'; do fsvs cat -r "{$date}" t/x; done
                fsvs info t/x""");
        assertThat(result.ok().out()).startsWith("winter\nsummer\n").contains("Wed Jul  1 12:00:00 2020");
    }
}
