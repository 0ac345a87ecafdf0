# For ShippedValidatorsIT, in private mount and network namespaces: a small /etc of its own, and the real programs, of
# which those that scripts/install-test-tools only unpacks are laid over /usr.
tools=/opt/fsvs-test-tools
layers=
for package in nginx nginx-common postfix cron nftables libnftables1 libnftnl11 libxtables12 libmnl0 libjansson4; do
    layers=$layers$tools/$package/usr:
done
mount -t overlay -o "lowerdir=$layers/usr" tools /usr
ip link set lo up
for folder in /run /var/log /var/lib /var/spool; do mount -t tmpfs -o mode=755 none $folder; done
mkdir -p /var/log/{nginx,apache2} /var/lib/{nginx,postfix} /var/spool/{postfix,cron/crontabs}
chown 990 /var/lib/postfix

mkdir -p etc/{ssh/sshd_config.d,sudoers.d,cron.d,systemd/system}
cp -a /etc/{apache2,mime.types,alternatives,protocols,services} $tools/nginx-common/etc/nginx $tools/postfix/etc/postfix etc/
cd etc
account() {
    echo "$1:x:$2:$2::/:/bin/sh" >>passwd
    echo "$1:*:20000::::::" >>shadow
    echo "$1:x:$2:" >>group
    echo "$1:*::" >>gshadow
}
account root 0
account www-data 33
account postfix 990
account postdrop 991
account sshd 992
account nobody 65534
echo '127.0.0.1 localhost' >hosts
ssh-keygen -q -t ed25519 -N '' -f ssh/ssh_host_ed25519_key
printf 'Include /etc/ssh/sshd_config.d/*.conf\nHostKey /etc/ssh/ssh_host_ed25519_key\n' >ssh/sshd_config
printf 'root ALL=(ALL) ALL\n@includedir /etc/sudoers.d\n' >sudoers
chmod 440 sudoers
printf 'compatibility_level = 3.6\nmyhostname = mail.example.org\n' >postfix/main.cf
cp /usr/share/postfix/master.cf.dist postfix/master.cf
echo 'flush ruleset' >nftables.conf
echo 'tmpfs /tmp tmpfs defaults 0 0' >fstab
mount --bind . /etc
cd /etc
fsvs setup -q --no-hooks /etc

unit() { printf '[Service]\n%s=/bin/true\n%s\n' ExecStart "$1"; }
write_good_changes() {
    echo 'PasswordAuthentication no' >ssh/sshd_config.d/site.conf
    echo 'www-data ALL=(ALL) /bin/true' >sudoers.d/site
    chmod 440 sudoers.d/site
    echo 'server { listen 8080; access_log /var/log/nginx/site.log; }' >nginx/conf.d/site.conf
    echo 'ServerName localhost' >apache2/conf-enabled/site.conf
    echo 'biff = no' >>postfix/main.cf
    echo 'table inet filter { }' >>nftables.conf
    unit Restart=no >systemd/system/site.service
    echo 'tmpfs /run tmpfs defaults 0 0' >>fstab
    echo '5 4 * * * root true' >cron.d/site
    account anna 1000
}
write_broken_changes() {
    echo 'PasswordAuthenticaton no' >ssh/sshd_config.d/site.conf
    echo 'www-data ALL=(ALL' >sudoers.d/site
    echo 'server { lissen 8080; access_log /var/log/nginx/site.log; }' >nginx/conf.d/site.conf
    echo 'ServerNam localhost' >apache2/conf-enabled/site.conf
    echo 'biff no' >>postfix/main.cf
    echo 'tabel inet filter { }' >>nftables.conf
    unit Restrat=no >systemd/system/site.service
    echo 'UUID=0b5e0b5e-0000-4000-8000-000000000000 /usr ext4 defaults 0 2' >>fstab
    echo '65 4 * * * root true' >cron.d/site
    echo 'bob:x:1001' >>passwd
}
# Runs fsvs, and keeps what it says and its exit status in the file $1.
record() { fsvs "${@:2}" >"$BOX/$1" 2>&1 && echo 'status 0' >>"$BOX/$1" || echo "status $?" >>"$BOX/$1"; }

write_good_changes
record good validate
fsvs commit -q -m good
write_broken_changes
record broken validate
fsvs commit -q -m broken
record old validate --all
rm /var/log/nginx/site.log
record mended restore --validate -r 2 /etc
ls /var/log/nginx >"$BOX/logs"
record refused restore --validate -r 3 /etc
