# Every released command, with each of its flags. ReleasedIT defines f, which runs the program and records the result,
# and later, which gives files the next time of a fixed clock. No two calls of f may have the same words.
clock=1000000000
mkdir -p a/d/e b c x snapshot{1,2} server client p q r; cd a
seq 20 >text; echo g >d/g; echo h >d/e/h; ln -s text link; seq 40000 >big; echo gone >gone; echo key >key; chmod 600 key
setfattr -n user.note -v hello text; later text d/g d/e/h link big gone key d/e d .

# Names, flags and mistakes.
f -V; f --version; f ci -h; f help up; f '?' pl; f peer -h; f replica updatedb --help; f help; f help options
f nonsense; f comit; f re; f peer; f st -vZ; f st --json=1; f ci -m; f cat; f st -o nonsense=1; f st; f ignore ./x

# A working copy.
f urls name:main,$URL; f urls; f init dump -v; f urls dump '%n %p %t %R %r\n'
f ignore './**.tmp' ./key; f ri prepend 'd/*.bak'; f groups at=1 take,./keep.tmp; f ignore dump -v
touch x.tmp keep.tmp; later x.tmp keep.tmp .
f groups test; f ignore test './*.tmp'; f; f add x.tmp; f -m 'first' ci; f status -v; f delay
f ps one 1 text d; f prop-set -u main two 'a b' text; f pg one text; f pl -v text d; f pd one d; f ci -qm=props
cp -p big big2; echo new >new; sed -i s/^9/nine/ text; chmod 600 d/g; rm gone; mv d/e d/moved; later text new d .
f stat; f st -CC -f text,new; f -N st; f st -NNR d; f st --json; f st -opath=wcroot -o dir_sort=yes d; f st -o stop_change=yes
f st -o verbose=none,changes new; f st -o verbose=none,url text; f st -W meta=ignore -- missing
f info text; f info -R --json d/g; f diff; f diff -v d/g; f diff -N text
f copyfrom-detect; f cp big big2; f cp dump; f uncopy big2; f mv -r 2 big big2; f unversion keep.tmp
echo from a file >../message; f checkin -F ../message --detect-moves
f log; f log -v -r 2; f log -u main --json -r 3:4; f log --replica -r 2; f cat -r 2 text; f blame text; f blame -r 2 d/g; f diff -r 2:4 text

# Other copies, conflicts, and going back.
f co -r 2 ../b name:main,$URL; cd ../x; f export --numeric-owner -r 2 $URL; cd ../b
f rs; f remote-status -r 3 --json; f up -n; echo mine >text; later text; f up; f ci -m refused
f up --keep-local text; f revert text; f up -u main@2 --take-remote=text --numeric-owner; f up -q
cd ../a; echo theirs >>text; later text; f ci -C -f text --skip-conflicts -m theirs; cd ../b
echo ours >>text; later text; f up -o conflict=both; f resolve text; f revert -q -R .
rm -r d; later .; f verify; f verify --json -r 2 big; f restore -n d; f restore -r 2 --delete d; f sync-repos -r 5; f _build-new-list -q; f sync -q

# The short way, and hooks.
cd ../c; echo 1 >f; later f .; f setup --no-hooks --secrets skip -m begin .
echo 2 >f; later f; f hook pre-install .; echo 3 >f; later f; f hook post-install .; echo 4 >f; later f; f hook daily .; f doctor .
cd ..; echo 1 >snapshot1/f; ln snapshot1/f snapshot2/g; later snapshot1/f snapshot?
f import-snapshots -n $URL-old snapshot1 snapshot2; f import-snapshots -v $URL-old snapshot1 snapshot2

# Manifests.
f manifest write --blocks --aggregate big --include 'x*' --exclude '*.tmp' x list; f manifest dump list; f manifest write -r 2 a list2
f manifest dump --json list2; f manifest verify list x; f manifest verify --json --numeric-owner list a
mkdir y; f manifest fetch -n list x y; f manifest fetch --delete list x y

# Replicas.
mkdir server/d server/skip; echo 1 >server/d/f; echo 2 >server/g; later server/d/f server/g server/d server/skip; touch client.db
f replica updatedb -r server -t 100 0 -x skip server.db; cp .out log
f replica applylog -n client.db client server <log; f replica applylog -vu -T time client.db client server <log
echo 22 >server/g; echo 222 >client/g; later server/g client/g
f replica updatedb -cl -u glenda -r server -x skip server.db; f replica updatedb -rserver -t200 0 -xskip server.db; cat .out >>log
f replica applylog -T time client.db client server <log; f replica applylog -v -c d -s g -T time client.db client server <log
echo 11 >client/d/f; later client/d/f; f replica applychanges -nu -x g client.db client server; f replica applychanges -v client.db client server
f replica compactdb server.db

# Peers.
echo 1 >p/f; echo 2 >p/g; later p/f p/g; f peer init p alpha; f peer init q beta; f peer init r gamma
f peer sync -n p q; f peer sync p q; echo left >p/f; echo right >q/f; later p/f q/f
f peer status -v p; f peer sync --only right p q; f peer sync --prefer left p q f; f peer sync p r; rm p/g
f peer pack p --for gamma package; f peer unpack -n r package; f peer unpack --delete --join --prefer package --max-size 1M r package
f peer pack --list-only r --for alpha answer; f peer unpack p answer; f peer prune --forget gamma q; f peer prune q
echo waiting >p/h; later p/h; f peer pack --resend p --for gamma waiting
cp -a q s; f peer init --from beta s delta
