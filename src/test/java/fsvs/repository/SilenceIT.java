package fsvs.repository;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No server or tunnel can hold a command for ever. */
class SilenceIT {
    @RegisterExtension
    final Sandbox box = new Sandbox();

    /** A port that passes so many bytes to a server, and from then on neither reads nor answers. */
    private int stallingAfter(int bytes, int serverPort) {
        int port = Servers.freePort();
        box.start("""
                exec python3 - <<'END'
                import socket, threading, time
                left = %d
                def pump(source, sink, counted):
                    global left
                    while left > 0 and (data := source.recv(4096)):
                        left -= len(data) * counted
                        sink.sendall(data)
                    time.sleep(0 if left > 0 else 600)
                    sink.close()
                listener = socket.create_server(("127.0.0.1", %d))
                open("listening", "w")
                while True:
                    client, server = listener.accept()[0], socket.create_connection(("127.0.0.1", %d))
                    for ends in ((client, server, 1), (server, client, 0)):
                        threading.Thread(target=pump, args=ends).start()
                END""".formatted(bytes, port, serverPort));
        box.await("[ -e listening ]");
        return port;
    }

    @ParameterizedTest
    @CsvSource({
        "svn, 0, 1, no greeting",
        "svn, 20000, 100K, silent for 2 s",
        "svn, 20000, 30M, silent for 2 s",
        "http, 0, 1, 2 s",
        "https, 0, 1, 2 s",
        "http, 20000, 100K, silent for 2 s",
        "http, 20000, 30M, silent for 2 s"
    })
    void aServerThatFallsSilentIsGivenUp(String protocol, int bytes, String size, String message) {
        box.repository();
        box.sh("chown -R www-data repo; mkdir a; head -c " + size + " /dev/urandom > a/f");
        int server = protocol.equals("svn")
                ? Servers.svnserve(box)
                : Servers.apache(box, "<Location />\nDAV svn\nSVNPath $BOX/repo\n</Location>");
        box.run("cd a; fsvs urls " + protocol + "://127.0.0.1:" + stallingAfter(bytes, server)
                        + "/trunk; timeout 60 fsvs commit -o server_timeout=2 -m m")
                .failsWith(message);
    }

    @Test
    void aTunnelThatFallsSilentIsGivenUpAndEnded() {
        box.repository();
        box.sh("""
                mkdir a; head -c 3M /dev/urandom > a/f; cd a; fsvs urls svn+ssh://host$BOX/repo/trunk
                printf '#!/bin/sh\\nsleep 654 & echo $! > $BOX/pid; wait\\n' > ../mute
                printf '#!/bin/sh\\n{ stdbuf -o0 head -c 20000; sleep 654; } | svnserve -t\\n' > ../stall
                chmod +x ../mute ../stall""");
        box.run("SVN_SSH=$BOX/mute timeout 60 fsvs commit -o server_timeout=2 -m m a")
                .failsWith("no greeting");
        box.await("! grep -q 654 /proc/$(cat pid)/cmdline");
        box.run("SVN_SSH=$BOX/stall timeout 60 fsvs commit -o server_timeout=2 -m m a")
                .failsWith("silent for 2 s");
    }

    @Test
    void theDailyHookHasALimitAndTellsOfIt() {
        box.repository();
        box.sh("""
                mkdir a
                fsvs co a $URL
                touch a/f
                printf '#!/bin/sh\\nsleep 600\\n' > repo/hooks/pre-commit
                chmod +x repo/hooks/pre-commit""");
        box.run("timeout 60 fsvs hook daily -o daily_timeout=2 -o 'notify=cat > $BOX/told' a")
                .failsWith("daily_timeout");
        assertThat(box.sh("cat told")).contains("failed", "No end after 2 s");
    }
}
