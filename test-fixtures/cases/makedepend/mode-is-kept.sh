# The makefile and its backup keep its mode, and a new file follows the umask.
touch t.c
for mode in 755 640 444; do
  echo 'all:' > old$mode
  chmod $mode old$mode
  makedepend -fold$mode t.c
  ls -l old$mode old$mode.bak | cut -c1-10
done
umask 027
makedepend -fnew t.c
ls -l new* | cut -c1-10
