package fsvs.internal.system.installers;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.internal.system.packages.PackageFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AptInstallerTest {
    private static WantedPackage wanted(String name, String architecture, boolean held) {
        return new WantedPackage(PackageFormat.DPKG, name, architecture, "1.0", true, held);
    }

    @Test
    void aHeldPackageGetsItsOldVersionWhereThatIsOffered() {
        String policy = """
                held:
                  Installed: (none)
                  Candidate: 2.0
                  Version table:
                     2.0 500
                     1.0 500
                newer:
                  Candidate: 2.0
                  Version table:
                     2.0 500
                virtual:
                  Candidate: (none)
                libz:i386:
                  Candidate: 1.0
                """;
        List<WantedPackage> packages = List.of(
                wanted("held", "", true),
                wanted("newer", "", true),
                wanted("virtual", "", false),
                wanted("libz", "i386", false),
                wanted("gone", "", false));
        assertThat(AptInstaller.offeredIn(policy, packages).values()).containsExactly("held=1.0", "newer", "libz:i386");
    }

    @ParameterizedTest
    @CsvSource({
        "Remv grub-pc [2.06], it would remove grub-pc",
        "Inst linux-image-6.1.0-9-amd64 (6.1), it would install linux-image-6.1.0-9-amd64",
        "Inst linux-headers-amd64 (6.1), ''",
        "Remv exim4 [4.96], ''"
    })
    void anInstallMustNotChangeHowTheMachineBoots(String rehearsal, String complaint) {
        assertThat(AptInstaller.bootChangeIn(rehearsal).orElse("")).isEqualTo(complaint);
    }

    @ParameterizedTest
    @CsvSource({
        "linux-image-amd64, true",
        "grub-efi-amd64, true",
        "shim-signed, true",
        "firmware-realtek, true",
        "intel-microcode, true",
        "kernel-core, true",
        "grub2-pc, true",
        "linux, true",
        "linux-lts, true",
        "linux-firmware, true",
        "amd-ucode, true",
        "linux-libc-dev, false",
        "util-linux, false",
        "kernel-headers, false",
        "nginx, false"
    })
    void knowsKernelsBootLoadersAndFirmware(String name, boolean boot) {
        assertThat(WantedPackage.isBootPackage(name)).isEqualTo(boot);
    }

    @ParameterizedTest
    @CsvSource({
        "g++, true",
        "python3.11, true",
        "-oDir=/, false",
        "sudo-, false",
        "./x.deb, false",
        "a b, false",
        "a*, false"
    })
    void aNameMustNotReadAsAnythingElse(String name, boolean plain) {
        assertThat(wanted(name, "", false).hasPlainName()).isEqualTo(plain);
    }
}
