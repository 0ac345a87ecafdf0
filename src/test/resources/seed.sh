# Fills the current directory with one entry of each kind that is hard to keep. The FIFO "pipe" needs "fsvs add".
mkdir -p acl/inner sealed; for f in plain ping noted frozen appended sealed/in acl/f one; do echo $f > $f; done
setfattr -n user.binary -v 0x00ff0a00 noted; setfattr -n $'user.a=b %\xff' noted; setfattr -n trusted.t -v 1 acl
setfattr -n security.selinux -v system_u:object_r:etc_t:s0 plain; ln -s $'to\n\xff' link; setfattr -h -n trusted.on -v link link
chown 12:34 ping; chmod 4755 ping; setcap cap_net_raw=ep ping
setfacl -m u:daemon:rw,u:4321:r,g:adm:r acl/f; setfacl -d -m u:daemon:rwx acl
ln one two; ln one acl/three; truncate -s 9M sparse; echo data | dd of=sparse bs=1M seek=4 conv=notrunc status=none
for name in $'caf\xe9' $'new\nline' $'tab\t\x01\x7f' $'\xef\xb7\x90E9' $'\xef\xbf\xbf'; do echo odd > "$name"; done
mkfifo pipe; touch -d '2001-02-03 04:05:06.123456789' plain; touch -d 1969-07-20 noted; chattr +i frozen sealed; chattr +a appended
