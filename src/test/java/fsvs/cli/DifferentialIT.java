package fsvs.cli;

import fsvs.testing.Twins;
import org.junit.jupiter.api.Test;

/** The same scripts through both programs. docs/differences.md lists what they leave out on purpose. */
class DifferentialIT {
    private static final String TREE = """
            mkdir -p d/e empty
            seq 20 > text
            echo g > d/g
            echo h > d/e/h
            ln -s text link
            mknod char c 1 3
            mknod block b 7 250
            mkfifo fifo
            seq 90000 > big
            later text d/g d/e/h link char block big d/e d empty
            """;
    private static final String COMMITTED = TREE + "$PROGRAM ci -m first >/dev/null; $PROGRAM delay\n";
    private static final String CHANGES = """
            sed -i s/^9/nine/ text
            chmod 600 d/g
            rm -r d/e
            later big text d
            echo new > new
            chown 1:2 char
            ln -sf big link
            later new link
            """;

    @Test
    void statusAndItsOptions() {
        Twins.agreeOn(TREE + "f st; f st -v; f ci -m first; f st; f st -v; f delay\n" + CHANGES + """
                f st
                f status -v
                f st -C -C
                f st -q
                f st -N
                f st -N -N
                f st -N -R d
                f st ./d/ text
                f st $PWD/d
                f st missing
                for filter in new deleted text mode owner group,new changed none,any; do f st -f $filter; done
                f st -o stop_change=yes
                f st -o stop_change=yes empty
                in_order st -o dir_sort=yes
                f st -o all_removed=no
                f st -o change_check=allfiles
                for style in wcroot absolute parameter environment full-environment; do
                    WCTOP=$PWD WCD=$PWD/d f st -o path=$style d
                done
                f st -o stat_color=yes d new
                f st -o verbose=none,changes,path
                f st -o verbose=url,group d
                FSVS_PATH=wcroot f st d
                cd d; f st; f st ../text; cd ..; later empty; f st empty; f st -o dir_exclude_mtime=yes empty
                f st -o path=nonsense; f st -o nonsense=1; f st -W meta=nonsense; f nonsense; f s; f -W meta=ignore st d
                """);
    }

    @Test
    void commitUpdateCheckoutExportAndLog() {
        Twins.executablesAgreeOn(COMMITTED + CHANGES + """
                f ci -m 'one
                of two lines' d/g; f ci -q -m '' new; echo from a file > ../message; f ci -F ../message
                f ci -m nothing
                f ci -m nothing -o empty_commit=no
                EDITOR=true f ci -o empty_message=no
                f ci -q -q -m silent -o delay=commit
                in_order log
                in_order log -v -r 2
                in_order log -r 3:5 -o log_output=normal
                in_order log -o limit=2 d/g
                in_order log -r HEAD -o log_output=color,indent
                f log -r 99
                f cat text; f cat -r 2 link; f cat -r 2 char; f cat d; f cat missing
                cd ../b
                f co -r 2 $URL
                f st
                f rs -r 3
                f rs -q
                f up -r 3
                f up
                f up
                f up -q -r 2
                f up -r 99
                f up -r x
                f up -q
                f sync-repos -q
                f st -f text
                mkdir ../c; cd ../c; f export -r 2 $URL; find . | sort; f export $URL/missing; f co; f co missing $URL
                f urls $URL-new/deep; f ci -m base; f ci -q -m base -o mkdir_base=yes -o author=someone d/g
                """);
    }

    @Test
    void diffInfoAndRevert() {
        Twins.agreeOn(COMMITTED + "in_order info text; in_order info link; in_order info d; in_order info char\n"
                + CHANGES + """
                in_order diff text
                in_order diff -v text
                in_order diff -v d/g
                in_order diff link
                f diff
                f diff -v new
                f diff -N
                in_order info text; in_order info d/g; in_order info char
                in_order diff -o diff_prg=echo -o diff_opt=-x -o diff_extra=-U5 text
                in_order diff -o diff_extra=-U1 text
                f ci -q -m second; $PROGRAM delay; in_order diff -r 2:3 text; f diff -r 2:3
                printf 'a\\0b' > text; later text; in_order diff text; f revert text; f revert text; f st
                rm d/g
                chmod 700 big
                f revert -q d/g big
                f st -f text
                f revert missing
                f revert -q -r 2 -W mixed=ignore -R .
                """);
    }

    @Test
    void addUnversionAndPatterns() {
        Twins.agreeOn(COMMITTED + """
                mkdir -p n/sub; touch a.tmp A.TMP n/x.tmp n/sub/y .hidden 'b[1]'; chmod 600 n/sub/y
                f ignore './*.tmp' 'take,./n/x*' 'nocase,./a*' 'm:04:00,./**' 'dironly,./zz' 'PCRE:./\\.h.*' \\
                    'DEVICE:<3:4' 'INODE:1:2:3' $PWD/foo '/**.bak' './b\\[?]'
                f ignore prepend './[!a-z]x'
                f ignore at=1 ./second
                f groups append take,./last
                in_order ignore dump
                in_order ignore dump -v
                f ignore nonsense
                f ignore m:7:70
                f ignore at=99 ./x
                f groups test
                f groups test -v
                f ignore test './**.tmp'
                f st -o group_stats=yes
                cd n; f ri 'y*' ../z; cd ..; f r-i prepend $PWD/k; in_order groups dump
                f add a.tmp; f add missing; f unversion text d; f st; f ci -m marks; later .; f st
                printf './one\\ntake,./two\\n' | f ignore load
                in_order ignore dump
                true | f ignore load
                f ignore dump
                mkdir -p $FSVS_CONF/groups
                printf '# marks\\n auto-prop colour deep blue\\ntake\\n' > $FSVS_CONF/groups/blue
                echo ignore > $FSVS_CONF/groups/hidden
                f groups group:blue,./text group:hidden,./d; f ci -m groups; f _build-new-list -q; f st
                """);
    }

    @Test
    void urlsInAllForms() {
        Twins.agreeOn("""
                f urls
                f urls dump -v
                f urls N:one,P:3,T:1,ro:1,$URL/
                f init name:two,prio:1,$URL-two
                in_order urls dump
                f urls name:one,target:HEAD,readonly:0
                in_order urls dump '%I %n %p %r %t %R %u %%\\t|\\n'
                f urls dump %z
                f urls nonsense
                echo x > x
                f ci -m x
                f ci -m x -o commit_to=none
                f urls name:one,ro:1
                f ci -m x -o commit_to=one
                f up -u none
                printf '\\nN:only,%s\\n' $URL | f urls load
                f urls dump
                f ci -m x
                f urls dump '%r\\n'
                f up -u only@1
                f up -u only
                f log -u only -r 2
                true | f urls load; f urls dump; f up; cd ../b; f urls dump; f st
                """);
    }

    @Test
    void propertiesPipesAndCopies() {
        Twins.executablesAgreeOn(COMMITTED + """
                f ps one 1 text; f prop-set two 'a b
                c' text d; f pl text; f pl -v text d; f pl link; f pg one text; f pg none text; f st; f ps svn:x 1 text; f ci -m props
                f pd one text; f pl -v text; f ci -m props text
                echo secret > s
                f ps fsvs:commit-pipe 'tr a-z A-Z; echo $FSVS_CURRENT_ENTRY $FSVS_WC_ROOT | sed "s,$BOX,,"' s
                f ps fsvs:update-pipe 'head -n 1 | tr A-Z a-z' s
                f st s; f ci -m pipe s; f cat s
                cp -a d d2
                cp -p text text2
                echo other > lonely
                f copyfrom-detect
                f copyfrom-detect -v
                f copy-detect -o copyfrom_exp=no
                f cp
                f cp d d2
                printf 'text\\ntext2\\n.\\n' | f cp load
                f cp dump -v
                f st d2 text2
                f st -o verbose=copyfrom d2
                f cp missing lonely
                echo more >> d2/g
                later d2/g
                in_order diff d2/g
                f uncopy d2/g
                f uncopy text2
                f st text2
                f ci -q -m copies
                f mv dump
                svn log -q -v -l 1 $URL | grep from | sed 's/:[0-9]*)//'
                """);
    }

    @Test
    void conflictModes() {
        Twins.agreeOn(COMMITTED + """
                cd ../b; f co $URL
                for mode in local remote both merge; do
                    cd ../a
                    sed -i "2s/.*/a$mode/" text
                    later text
                    $PROGRAM ci -m $mode >/dev/null
                    cd ../b
                    $PROGRAM delay
                    sed -i "2s/.*/bbbb$mode/" text; later text; f up -q -o conflict=$mode; f st -f new; ls; cat text
                    case $mode in both | merge) f ci -m refused; f resolve -q text; ls ;; esac
                    f revert -q text
                done
                cd ../a
                echo end >> text
                $PROGRAM ci -m end >/dev/null
                cd ../b
                echo mine > text
                f up -q -q -o conflict=stop
                """);
    }

    @Test
    void softrootPlacesAndOutsidePrograms() {
        Twins.executablesAgreeOn(COMMITTED + """
                mkdir -p ../root/{conf,spool,etc}
                cd ../root/etc
                places="-o softroot=$BOX/root -o conf=/conf -o waa=/spool"
                f co $places $URL; ls ../conf; f st $places -f text; f st; cd ../../b; f co $URL -o config_dir=$BOX/svn
                cd ../a
                sed -i s/^1$/one/ text
                later text
                $PROGRAM ci -m one >/dev/null
                cd ../b
                $PROGRAM delay
                sed -i s/^20$/last/ text
                later text
                printf '#!/bin/sh\\necho "$@"; cat "$2" "$3" "$4" | md5sum\\n' > ../merger; chmod +x ../merger
                in_order diff -o colordiff=tac text
                FSVS_WARNINGS='meta=ignore diff=stop' f up -q -o conflict=merge -o merge_prg=$BOX/merger -o merge_opt=-x
                cat text
                """);
    }
}
