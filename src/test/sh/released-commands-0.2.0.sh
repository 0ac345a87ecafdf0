# The commands that came with 0.2.0, each with its flags. The rules are those of released-commands.sh.
clock=1000000000
mkdir -p own/d usb model host other git; cd own
seq 20 >text; echo g >d/g; echo password >leaked; echo key >key; chmod 600 key; later text d/g leaked key d .

# The history.
f setup --no-hooks -m first .; f tag start; sed -i s/^9/nine/ text; mv d/g d/h; later text d .; f commit --detect-moves -m second
f show; f show --stat 3; f show --json 3 text; f ls; f ls -R -r start; f ls --json d; f tag --list; f status -r start
f log --oneline; f log -p -n 1 text; f log --stat --grep second; f log -S nine --oneline; f log --since 2001-01-01 --author nobody
f undo -n 3; f undo 3 text; f revert text; f tag --delete start; f secrets; f secrets --json
echo mine >text; later text; f restore text; f saved show text; f saved expire --older-than 1

# Mirrors and purges.
f mirror add usb "$BOX/usb/first" --secrets plain .; f mirror sync .; f mirror list .; f mirror verify usb .
f purge leaked; f purge --yes leaked; f status; f mirror remove usb .
f mirror add again "$BOX/usb/second" --secrets plain .; f recover "$BOX/usb/second" "$BOX/recovered"
svnadmin hotcopy -q "$($PROGRAM urls dump %u | sed 's,^file://,,; s,/trunk$,,')" "$BOX/moved"
cd ../recovered; f relocate "file://$BOX/moved/trunk" .

# A base and its hosts.
cd ../model; echo 1 >shared; echo 1 >dropped; later shared dropped .; f setup --no-hooks --secrets skip . "$URL/base"
cp -a . ../host; cp -a . ../other
cd ../host; f setup --no-hooks --secrets skip --base "$URL/base" . "$URL/hosts/one"
cd ../other; f setup --no-hooks --secrets skip --base "$URL/base" . "$URL/hosts/two"
cd ../host; echo 2 >shared; echo own >own; rm dropped; later shared own .; f commit -m overrides
f fleet status "$URL/hosts"; f fleet diff "$URL/hosts" .; f fleet diff --json "$URL/hosts" shared; f fleet report "$URL/hosts" ../report.html
f promote -m 'for all' shared; f inherit dropped; cd ../other; f update

# An import, and peers.
cd ../git; git init -q; echo 1 >f; git add f
GIT_COMMITTER_DATE=2019-01-01T00:00Z git -c user.name=t -c user.email=t@example.invalid commit -q --date 2019-01-01T00:00Z -m one
f import-git .git "$URL/imported"
cd ..; mkdir p q; echo 1 >p/f; later p/f; f peer init p alpha; f peer init q beta; f peer sync p q; f peer log p f
echo waiting >p/h; later p/h; f peer pack p --for beta waiting
